package dev.platter.drive.state;

import dev.platter.input.Checks;
import dev.platter.model.key.HexBytes;

/**
 * What the last sweep has made of the medium. Its parts depend on each other, so they change
 * together.
 *
 * @param pattern the block that unwritten space reads as, under lazy fill or past a write pointer;
 *     empty for zeros, and on a drive that has neither
 * @param writeRequired a block cannot be read until it has been written, as after FFMT 2
 */
public record MediumFormat(
    Capacity capacity, Protection protection, HexBytes pattern, boolean writeRequired) {
  public MediumFormat {
    Checks.requireHex(pattern.digits(), 1 << 16);
    Checks.require(
        pattern.length() == 0 || pattern.length() == capacity.blockSize(),
        "the pattern is not one block");
    Checks.require(
        protection.exponent() == 0 || capacity.blockSize() >> protection.exponent() >= 32,
        "the protection interval is too short");
  }

  /** The same blocks, and more or fewer of them. */
  public MediumFormat withBlocks(long blocks) {
    return new MediumFormat(
        new Capacity(capacity.blockSize(), blocks), protection, pattern, writeRequired);
  }
}
