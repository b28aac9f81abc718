package dev.platter.model;

/**
 * How MODE SELECT and MODE SENSE treat the block descriptor.
 *
 * @param showsPendingBlockSize MODE SENSE shows a size that waits for the next format
 */
public record ModeRules(
    @Key(name = "zero-block-count", otherwise = "'keep'") ZeroBlockCount zeroBlockCount,
    @Key(name = "shows-pending-block-size", otherwise = "true") boolean showsPendingBlockSize) {

  /** What a count of zero does to the capacity, if the block size stays. */
  public enum ZeroBlockCount {
    KEEP,
    MAXIMUM
  }
}
