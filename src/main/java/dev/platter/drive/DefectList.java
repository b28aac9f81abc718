package dev.platter.drive;

/** The two lists that a drive keeps. */
public enum DefectList {
  PRIMARY,
  GROWN
}
