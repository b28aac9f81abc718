package dev.platter.drive.state;

/** The size and number of the blocks that an initiator can address. */
public record Capacity(int blockSize, long blocks) {
  public long bytes() {
    return blocks * blockSize;
  }
}
