package dev.platter.simulator;

import dev.platter.simulator.expected.ExpectedDrive;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** Draws the values of a step. Most blocks lie near a few places of the run, so that steps meet. */
final class Draw {
  /** Some blocks, of which there is at least one. */
  record Range(int lba, int count) {
    int end() {
      return lba + count;
    }

    IntStream blocks() {
      return IntStream.range(lba, end());
    }

    @Override
    public String toString() {
      return lba + "+" + count;
    }
  }

  final Random random;
  private final double[] places;
  private final ExpectedDrive drive;

  Draw(long seed, double[] places, ExpectedDrive drive) {
    random = new Random(seed);
    this.places = places;
    this.drive = drive;
  }

  static <T> T one(Random random, List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  static int one(Random random, int... choices) {
    return choices[random.nextInt(choices.length)];
  }

  <T> T one(List<T> choices) {
    return one(random, choices);
  }

  boolean oneIn(int chances) {
    return random.nextInt(chances) == 0;
  }

  /** None, some or all. */
  double share() {
    return one(List.of(0.0, 0.2, 0.5, 0.8, 1.0, 1.0));
  }

  int lba() {
    int near = (int) (places[random.nextInt(places.length)] * drive.capacity);
    int lba =
        oneIn(6)
            ? random.nextInt(drive.capacity)
            : oneIn(12) ? drive.capacity - 1 : near + random.nextInt(-10, 11);
    return Math.max(0, Math.min(drive.capacity - 1, lba));
  }

  /** Within one zone, or its gap. */
  Range range() {
    int lba = lba();
    int chunk = (64 << 10) / drive.blockSize();
    int count = 1 + random.nextInt(oneIn(4) ? 2 * chunk + 8 : 10);
    if (oneIn(3)) {
      int unit = oneIn(4) ? chunk : drive.sectorBlocks(drive.blockSize());
      lba = drive.firstOfSector(lba / unit * unit);
      count = (count + unit - 1) / unit * unit;
    }
    int zone = lba / drive.zoneBlocks();
    lba = Math.min(lba, drive.endOfZone(zone) - 1);
    return new Range(lba, Math.min(count, drive.endOfZone(zone) - lba));
  }

  /** In a sequential zone, it most often starts at the pointer and ends with a physical block. */
  Range rangeToWrite() {
    Range range = range();
    int zone = range.lba / drive.zoneBlocks();
    while (drive.isSequential(range.lba)
        && (drive.isFull(zone) || !drive.zones.get(zone).isWritable())
        && zone + 1 < drive.zoneCount()
        && !oneIn(8)) {
      zone++;
    }
    int pointer = zone * drive.zoneBlocks() + drive.zones.get(zone).pointer.written();
    if (!drive.isSequential(range.lba) || pointer >= drive.endOfZone(zone) || oneIn(16)) {
      return range;
    }
    int sector = drive.sectorBlocks(drive.blockSize());
    return new Range(
        pointer,
        Math.min((range.count + sector - 1) / sector * sector, drive.endOfZone(zone) - pointer));
  }

  /** Zeros and the pattern are what a lost block most often looks like, so they come often. */
  List<byte[]> data(int blocks) {
    int usual = random.nextInt(8);
    return IntStream.range(0, blocks)
        .mapToObj(block -> blockOfKind(usual < 3 ? random.nextInt(6) : usual - 3))
        .toList();
  }

  byte[] bytes(int count) {
    byte[] bytes = new byte[count];
    random.nextBytes(bytes);
    return bytes;
  }

  private byte[] blockOfKind(int kind) {
    int size = drive.blockSize();
    if (kind == 0) {
      return new byte[size];
    }
    if (kind == 5) {
      return oneIn(2)
          ? drive.pattern.data
          : Arrays.copyOf(bytes(1 + random.nextInt(size - 1)), size);
    }
    return drive.layout.filledWith(bytes(13)).data;
  }
}
