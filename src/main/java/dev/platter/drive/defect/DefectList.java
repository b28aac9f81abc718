package dev.platter.drive.defect;

/** The two lists that a drive keeps. */
public enum DefectList {
  PRIMARY,
  GROWN
}
