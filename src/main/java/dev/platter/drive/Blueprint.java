package dev.platter.drive;

/** What to make a new drive of. The seed decides its serial number and its primary defects. */
public record Blueprint(
    String model, long bytes, int blockSize, int primaryDefects, int spares, long seed) {
  public static final String DEFAULT_MODEL = "generic";
  public static final int DEFAULT_PRIMARY_DEFECTS = 16;
  public static final int DEFAULT_SPARES = 1024;

  static final int MAX_DEFECTS = 32768;
  static final long MAX_BYTES = 1L << 45;

  public Blueprint {
    Model kind = Model.named(model);
    Checks.require(
        kind.blockSizes().contains(blockSize),
        "%s has no block size %d; use one of %s".formatted(model, blockSize, kind.blockSizes()));
    Checks.require(
        bytes >= blockSize && bytes <= MAX_BYTES,
        "a size of %d bytes is out of range; use one block to 32 TiB".formatted(bytes));
    long mostDefects = Math.min(MAX_DEFECTS, Math.max(bytes / blockSize, DEFAULT_PRIMARY_DEFECTS));
    Checks.require(
        primaryDefects >= 0 && primaryDefects <= mostDefects,
        "the number of primary defects is out of range; use 0 to " + mostDefects);
    Checks.require(
        spares >= 0 && spares <= MAX_DEFECTS,
        "the number of spares is out of range; use 0 to " + MAX_DEFECTS);
  }
}
