package dev.platter.crash;

import static dev.platter.crash.Recording.command;
import static dev.platter.crash.Recording.flush;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Scratch;
import dev.platter.crash.record.Recorder;
import dev.platter.crash.state.Tear;
import dev.platter.runtime.TemporaryFolder;
import dev.platter.scsi.Exchange;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Sends seeded commands to real drives, and holds the states that a checker then gets to those of a
 * brute-force model. {@code -Dcrash.seeds=2000} makes a long run.
 */
class EnumerationTest {
  /**
   * The commands keep to so many blocks at the start of each of two zones, or where those would be.
   */
  private static final int WINDOW = 24;

  private static final int ZONE = 128;
  private static final int MOST_PENDING = 7;

  private Random random;
  private Recording recording;
  private BruteForce model;
  private int disks;
  private boolean zoned;
  private int unit;
  private int lead;
  private int pointer;
  private final boolean[] writesThrough = new boolean[2];

  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("crash.seeds", 24));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void theCheckerGetsEachLegalStateOnceAndNoOther(int seed) throws Exception {
    random = new Random(new SplittableRandom(seed).nextLong());
    zoned = seed % 4 == 3;
    disks = zoned ? 1 : 1 + random.nextInt(2);
    boolean isAdvanced = zoned || random.nextBoolean();
    Tear tear =
        random.nextBoolean() ? Tear.PHYSICAL : List.of(Tear.values()).get(random.nextInt(3));
    int offset = isAdvanced && !zoned ? random.nextInt(8) : 0;
    unit = tear == Tear.NONE ? 1024 : isAdvanced && tear == Tear.PHYSICAL ? 8 : 1;
    lead = -offset & (unit - 1) & 7;
    String options =
        "--size=256k"
            + (isAdvanced ? " --physical-block-size=4096 --alignment-offset=" + 512 * offset : "")
            + (zoned
                ? " --model=zoned --block-size=512 --zone-size=64k --conventional-zones=1"
                : random.nextInt(3) == 0 ? " --protection=1" : "");
    try (TemporaryFolder folder = Scratch.newFolder()) {
      record(folder.path(), options);
      List<String> seen = new ArrayList<>();
      CrashSearch search =
          CrashSearch.from(recording.folder)
              .states(100_000)
              .seed(seed)
              .checkOnHost((images, marks) -> seen.add(BruteForce.describe(lookAt(images), marks)));
      CrashReport report = search.tear(tear).run();

      report.assertNoFailure();
      assertThat(new HashSet<>(seen)).isEqualTo(model.states);
      // Zeros that were written have other protection information than unmapped blocks.
      if (!options.contains("protection")) {
        assertThat(seen).doesNotHaveDuplicates();
      }
      assertThat(report.exact()).isTrue();
      assertThat(report.exist().intValue()).isEqualTo(report.checked()).isEqualTo(seen.size());
    }
  }

  private void record(Path folder, String options) throws IOException {
    List<Path> images =
        Recording.create(folder, Collections.nCopies(disks, options).toArray(String[]::new));
    int[] start = new int[disks * 2 * WINDOW];
    try (RandomAccessFile first = new RandomAccessFile(images.get(0).toFile(), "rw")) {
      Arrays.fill(start, 0, 12, 1);
      first.write(Recording.blocks(Arrays.copyOf(start, 12)));
    }
    model = new BruteForce(start);
    try (Recording open = new Recording(folder, images, Recorder.USUAL_MAX_BYTES)) {
      recording = open;
      for (int step = random.nextInt(4, 14); step > 0; step--) {
        take(random.nextInt(disks), step);
      }
    }
  }

  private void take(int disk, int step) throws IOException {
    int kind = model.pending() >= MOST_PENDING - 2 ? 0 : random.nextInt(14);
    if (kind == 0) {
      Runnable end = model.beginFlush(disk);
      recording.run(disk, flush());
      end.run();
    } else if (kind == 1) {
      recording.recorder.mark("step " + step);
      model.mark("step " + step);
    } else if (kind == 2) {
      turnTheCache(disk);
    } else if (kind == 3 && zoned && pointer > 0) {
      recording.run(disk, command("94 04 %016x".formatted(ZONE), ""));
      model.resetZone(disk, 1, contents(disk, ZONE, new int[WINDOW]));
      pointer = 0;
    } else if (kind == 3 && !zoned) {
      int lba = random.nextInt(WINDOW - 12);
      int[] zeros = new int[1 + random.nextInt(12)];
      Consumer<Boolean> end = model.beginWrite(disk, -1, List.of(contents(disk, lba, zeros)));
      recording.run(
          disk,
          command(
              "42 00 00000000 00 0018",
              "0016 0010 00000000 %016x %08x 00000000".formatted(lba, zeros.length)));
      end.accept(writesThrough[disk]);
    } else {
      write(disk, kind == 4 && !zoned, kind == 5);
    }
  }

  /**
   * With a flush beside it, the two are outstanding together, so that the flush does not cover it.
   */
  private void write(int disk, boolean atomic, boolean besideAFlush) {
    boolean appends = zoned && pointer < WINDOW - 8 && random.nextBoolean();
    int count =
        appends ? 8 * random.nextInt(1, 3) : 1 + random.nextInt(atomic ? 12 : unit == 1 ? 3 : 10);
    int lba = appends ? ZONE + pointer : random.nextInt(WINDOW - count);
    pointer += appends ? count : 0;
    // Few values, so that writes often change nothing. Zeros in a zone would hide its pointer.
    int[] fills = random.ints(count, appends ? 1 : 0, 3).toArray();
    boolean forced = random.nextInt(5) == 0;
    Map<Integer, Map<Integer, Integer>> units = new TreeMap<>();
    for (int i = 0; i < count; i++) {
      units
          .computeIfAbsent(
              atomic ? 0 : (lba + i + lead) / (appends ? Math.max(8, unit) : unit),
              key -> new HashMap<>())
          .put(placeOf(disk, lba + i), fills[i]);
    }
    Exchange write =
        atomic
            ? new Exchange(
                0,
                "9c %02x %016x 0000 %04x".formatted(forced ? 8 : 0, lba, count),
                Recording.blocks(fills),
                0)
            : Recording.write(lba, forced, fills);
    Consumer<Boolean> end = model.beginWrite(disk, appends ? 1 : -1, units.values());
    Runnable endOfFlush = besideAFlush ? model.beginFlush(disk) : () -> {};
    recording.run(disk, besideAFlush ? new Exchange[] {write, flush()} : new Exchange[] {write});
    end.accept(forced || writesThrough[disk]);
    endOfFlush.run();
  }

  /** Turning it off empties it. */
  private void turnTheCache(int disk) {
    Exchange sense = new Exchange(0, "1a 08 08 00 ff", "", 255);
    recording.run(disk, sense);
    byte[] list = sense.data();
    Arrays.fill(list, 0, 4, (byte) 0);
    list[4] &= 0x3F;
    list[6] ^= 4;
    writesThrough[disk] ^= true;
    Runnable end = writesThrough[disk] ? model.beginFlush(disk) : () -> {};
    recording.run(disk, new Exchange(0, "15 10 0000 %02x".formatted(list.length), list, 0));
    end.run();
  }

  private static Map<Integer, Integer> contents(int disk, int lba, int[] fills) {
    return IntStream.range(0, fills.length)
        .boxed()
        .collect(Collectors.toMap(i -> placeOf(disk, lba + i), i -> fills[i]));
  }

  private static int placeOf(int disk, int lba) {
    return (2 * disk + lba / ZONE) * WINDOW + lba % ZONE;
  }

  /** Now and then it spoils a file, as a repair would, which the next state must not show. */
  private int[] lookAt(List<Path> images) throws IOException {
    int[] blocks = new int[disks * 2 * WINDOW];
    for (int disk = 0; disk < disks; disk++) {
      byte[] data = Files.readAllBytes(images.get(disk));
      for (int i = 0; i < 2 * WINDOW; i++) {
        int lba = i / WINDOW * ZONE + i % WINDOW;
        blocks[placeOf(disk, lba)] = data[512 * lba];
      }
      if (random.nextInt(8) == 0) {
        Files.write(images.get(disk), Recording.blocks(9, 9, 9, 9), StandardOpenOption.WRITE);
      }
    }
    return blocks;
  }
}
