package dev.platter.model;

import dev.platter.model.key.Key;

/**
 * What the VPD pages Block Limits and Logical Block Provisioning report (SBC-4, 6.6.4 and 6.6.7),
 * and the drive enforces. Lengths count logical blocks. Where -1 is allowed, it leaves the value to
 * Platter.
 *
 * @param unmapAlignment -1 for one that is not valid
 * @param wsnz WRITE SAME refuses a length of zero
 * @param lbpu the drive has UNMAP, if that is among its commands
 * @param lbpws WRITE SAME(16) and (32) can unmap then
 * @param lbpws10 likewise for WRITE SAME(10)
 */
public record BlockLimits(
    @Key(
            name = "max-transfer",
            min = -1,
            max = BlockLimits.MAX_TRANSFER_BYTES / 512,
            otherwise = "-1")
        int maxTransfer,
    @Key(name = "optimal-transfer", max = BlockLimits.MAX_32, otherwise = "0") long optimalTransfer,
    @Key(name = "optimal-granularity", min = -1, max = 0xFFFF, otherwise = "-1")
        int optimalGranularity,
    @Key(name = "max-prefetch", max = BlockLimits.MAX_32, otherwise = "0") long maxPrefetch,
    @Key(name = "max-compare-and-write", min = 1, max = 255, otherwise = "255")
        int maxCompareAndWrite,
    @Key(name = "max-write-same", min = -1, max = Long.MAX_VALUE, otherwise = "-1")
        long maxWriteSame,
    @Key(name = "wsnz", otherwise = "false") boolean wsnz,
    @Key(name = "max-unmap", min = 1, max = BlockLimits.MAX_32, otherwise = "4294967295")
        long maxUnmap,
    @Key(name = "max-unmap-descriptors", min = 1, max = BlockLimits.MAX_32, otherwise = "256")
        long maxUnmapDescriptors,
    @Key(name = "unmap-granularity", min = -1, max = BlockLimits.MAX_32, otherwise = "-1")
        long unmapGranularity,
    @Key(name = "unmap-alignment", min = -1, max = Integer.MAX_VALUE, otherwise = "-1")
        int unmapAlignment,
    @Key(name = "max-atomic", min = -1, max = BlockLimits.MAX_ATOMIC_BYTES / 512, otherwise = "-1")
        int maxAtomic,
    @Key(name = "atomic-alignment", max = BlockLimits.MAX_32, otherwise = "0") long atomicAlignment,
    @Key(name = "atomic-granularity", max = BlockLimits.MAX_ATOMIC_BYTES / 512, otherwise = "0")
        int atomicGranularity,
    @Key(
            name = "max-atomic-with-boundary",
            max = BlockLimits.MAX_ATOMIC_BYTES / 512,
            otherwise = "0")
        int maxAtomicWithBoundary,
    @Key(name = "max-atomic-boundary", max = BlockLimits.MAX_ATOMIC_BYTES / 512, otherwise = "0")
        int maxAtomicBoundary,
    @Key(name = "lbpu", otherwise = "true") boolean lbpu,
    @Key(name = "lbpws", otherwise = "true") boolean lbpws,
    @Key(name = "lbpws10", otherwise = "true") boolean lbpws10) {
  /** What Platter can take, whatever the keys say. */
  public static final int MAX_TRANSFER_BYTES = 64 << 20;

  public static final long MAX_32 = 0xFFFFFFFFL;

  static final int MAX_ATOMIC_BYTES = 1 << 20;

  /** The longest read or write, also where the page reports no limit. */
  public int transferBlocks(int blockSize) {
    return least(maxTransfer, MAX_TRANSFER_BYTES / blockSize);
  }

  public int compareBlocks(int blockSize) {
    return Math.min(maxCompareAndWrite, transferBlocks(blockSize));
  }

  /** The longest WRITE ATOMIC. */
  public int atomicBlocks(int blockSize, boolean hasBoundary) {
    int most =
        least(
            hasBoundary ? maxAtomicWithBoundary : maxAtomic,
            Math.min(MAX_ATOMIC_BYTES / blockSize, transferBlocks(blockSize)));
    return most - most % Math.max(1, atomicGranularity);
  }

  private static int least(int stated, int possible) {
    return stated > 0 ? Math.min(stated, possible) : possible;
  }
}
