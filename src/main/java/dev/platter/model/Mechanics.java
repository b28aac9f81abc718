package dev.platter.model;

import dev.platter.model.key.Key;
import java.time.Duration;
import java.util.List;

/**
 * The disks and their heads.
 *
 * @param rpm as the drive reports it, where 0 is "not at all"
 * @param temperature in degrees Celsius
 * @param zones the bytes on a track of each zone, from the outside in
 * @param physicalBlockSize of a new drive; zero for that of its logical blocks
 */
public record Mechanics(
    @Key(
            name = "native-bytes",
            isSize = true,
            min = 1 << 16,
            max = Mechanics.MAX_BYTES,
            otherwise = "4_000_787_030_016")
        long nativeBytes,
    @Key(name = "rpm", max = 65534, otherwise = "7200") int rpm,
    @Key(name = "temperature", min = 1, max = 100, otherwise = "30") int temperature,
    @Key(name = "heads", min = 1, max = 255, otherwise = "4", fixed = true) int heads,
    @Key(
            name = "zones",
            isSize = true,
            min = 1 << 16,
            max = 1 << 24,
            minItems = 1,
            otherwise = "[1310720, 1228800, 1146880, 1048576, 950272, 851968, 753664, 655360]",
            fixed = true)
        List<Integer> zones,
    @Key(
            name = "block-sizes",
            isSize = true,
            min = 256,
            max = 1 << 16,
            minItems = 1,
            otherwise = "[512, 520, 528, 4096, 4112, 4160, 4224]")
        List<Integer> blockSizes,
    @Key(
            name = "physical-block-size",
            isSize = true,
            max = Mechanics.MAX_PHYSICAL_BLOCK_SIZE,
            otherwise = "0",
            fixed = true)
        int physicalBlockSize,
    Ratings ratings,
    Timing timing,
    Zoning zoning) {
  /** As the rotation rate. */
  public static final int SOLID_STATE = 1;

  /**
   * What the maker states.
   *
   * @param tripTemperature zero for none, and likewise the year
   * @param startStopCycles negative for none, and likewise {@code loadCycles}
   * @param extendedTestSeconds at the native size; zero for as long as a format
   */
  public record Ratings(
      @Key(name = "trip-temperature", max = 254, otherwise = "0") int tripTemperature,
      @Key(name = "manufacture-year", max = 9999, otherwise = "0") int year,
      @Key(name = "manufacture-week", max = 99, otherwise = "0") int week,
      @Key(name = "rated-start-stop-cycles", min = -1, max = 0xFFFFFFFEL, otherwise = "-1")
          long startStopCycles,
      @Key(name = "rated-load-cycles", min = -1, max = 0xFFFFFFFEL, otherwise = "-1")
          long loadCycles,
      @Key(name = "extended-test-seconds", max = 0xFFFF * 60, otherwise = "0")
          int extendedTestSeconds,
      @Key(name = "short-test-minutes", max = 255, otherwise = "0") int shortTestMinutes,
      @Key(name = "conveyance-test-minutes", max = 255, otherwise = "0")
          int conveyanceTestMinutes) {}

  /**
   * How long things take, in microseconds.
   *
   * @param trackSeek to the next track, or to another head
   * @param writeSettling what the seek of a write takes more
   * @param busRate in bytes a second
   * @param actuators each has an equal share of the heads and of the blocks
   */
  public record Timing(
      @Key(name = "track-seek-microseconds", max = 1_000_000, otherwise = "500") int trackSeek,
      @Key(name = "average-seek-microseconds", max = 1_000_000, otherwise = "8200") int averageSeek,
      @Key(name = "full-seek-microseconds", max = 1_000_000, otherwise = "16000") int fullSeek,
      @Key(name = "write-settling-microseconds", max = 1_000_000, otherwise = "500")
          int writeSettling,
      @Key(name = "command-microseconds", max = 1_000_000, otherwise = "100") int command,
      @Key(name = "cache-size", isSize = true, min = 1 << 16, max = 1 << 30, otherwise = "67108864")
          int cacheBytes,
      @Key(name = "bus-rate", isSize = true, min = 1 << 20, max = 1L << 40, otherwise = "600000000")
          long busRate,
      @Key(name = "actuators", min = 1, max = 4, otherwise = "1", fixed = true) int actuators) {}

  /**
   * The zones of ZBC, which have nothing to do with those of the surface. The sizes and counts are
   * for a new drive.
   *
   * @param conventional negative for one zone in a hundred
   * @param maxOpen zero for no limit
   * @param gapBytes of the gap zone with which the space of each sequential zone ends
   * @param unrestrictedReads URSWRZ
   */
  public record Zoning(
      @Key(name = "host-managed", otherwise = "false", fixed = true) boolean hostManaged,
      @Key(
              name = "zone-size",
              isSize = true,
              min = Zoning.MIN_BYTES,
              max = Zoning.MAX_BYTES,
              otherwise = "268435456",
              fixed = true)
          long zoneBytes,
      @Key(
              name = "conventional-zones",
              min = -1,
              max = Zoning.MAX_ZONES,
              otherwise = "-1",
              fixed = true)
          int conventional,
      @Key(name = "max-open-zones", max = Zoning.MAX_ZONES, otherwise = "128", fixed = true)
          int maxOpen,
      @Key(
              name = "gap-zone-size",
              isSize = true,
              max = Zoning.MAX_BYTES,
              otherwise = "0",
              fixed = true)
          long gapBytes,
      @Key(name = "urswrz", otherwise = "true") boolean unrestrictedReads) {
    public static final long MIN_BYTES = 1 << 16;
    public static final long MAX_BYTES = 1L << 33;
    public static final int MAX_ZONES = 1 << 20;
  }

  /** With blocks of almost twice their nominal size, one still fits the shortest track. */
  public static final int MAX_PHYSICAL_BLOCK_SIZE = 1 << 15;

  public static final long MAX_BYTES = 1L << 45;

  /** How long the heads take to pass over this many bytes, at one track a revolution. */
  public Duration timeToSweep(long bytes) {
    long tracks = bytes * zones.size() / zones.stream().mapToLong(Integer::longValue).sum();
    return Duration.ofMinutes(tracks + 1).dividedBy(speed());
  }

  /** The revolutions in a minute by which times are reckoned. */
  public int speed() {
    return rpm > SOLID_STATE ? rpm : 7200;
  }

  /** The share of a time at the native size that falls to a smaller drive. */
  public Duration scaled(Duration atNativeSize, long bytes) {
    return Duration.ofSeconds(
        Math.round(atNativeSize.toSeconds() * Math.min(1, (double) bytes / nativeBytes)));
  }
}
