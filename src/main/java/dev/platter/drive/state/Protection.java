package dev.platter.drive.state;

import dev.platter.input.Checks;

/** The type of protection information, 0 for none, with 2^exponent intervals in each block. */
public record Protection(int type, int exponent) {
  public static final Protection NONE = new Protection(0, 0);

  public Protection {
    Checks.require(
        type >= 0 && type <= 3 && exponent >= 0 && exponent < 16, "the protection is out of range");
  }

  public int bytesPerBlock() {
    return type == 0 ? 0 : 8 << exponent;
  }
}
