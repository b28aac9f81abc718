package dev.platter;

import static org.junit.jupiter.api.Assumptions.assumeFalse;

/**
 * What a host may lack for some tests. scripts/test names it in the property leftOut, and only then
 * is a test left out.
 */
public enum HostNeeds {
  ROOT,
  QEMU_10;

  public void require() {
    assumeFalse(System.getProperty("leftOut", "").contains(name()), "it needs " + name());
  }
}
