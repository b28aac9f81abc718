package dev.platter.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.dispatch.Target;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** A random workload, and all that its drive may hold after an interruption. */
final class CrashWorkload {
  static final int BLOCKS = 512;

  private static final int UNREADABLE = -1;

  private final Random random;
  private final DaemonProcess wire;
  private final boolean keepsPageCache;

  /** For each block, the fill bytes that it may have; the last is the latest. */
  private final List<List<Integer>> contents = new ArrayList<>();

  private final Set<Integer> grownDefects = new HashSet<>(Set.of(0));
  private final Set<Integer> savedRecovery = new HashSet<>(Set.of(0xC0));

  /** The blocks that a read has found unreadable, and no command has touched since. */
  private final Set<Long> pending = new HashSet<>();

  private final int protection;
  private int wipedWith = -1;
  private int atomicLba = -1;
  private int atomicFill;
  private int lastFill;

  CrashWorkload(Random random, DaemonProcess wire, boolean keepsPageCache, int protection) {
    this.random = random;
    this.wire = wire;
    this.keepsPageCache = keepsPageCache;
    this.protection = protection;
    IntStream.range(0, BLOCKS).forEach(block -> contents.add(new ArrayList<>(List.of(0))));
  }

  /** Sends one command. Returns false once the daemon has died. */
  boolean step() {
    int blocks = 1 + random.nextInt(32);
    int lba = random.nextInt(BLOCKS - 32);
    lastFill = lastFill % 255 + 1;
    int fill = lastFill;
    return switch (random.nextInt(15)) {
      case 0 -> change(lba, blocks, fill, true, () -> wire.write(lba, blocks, fill, true));
      case 1 -> change(0, 0, 0, true, () -> wire.send("35")) && writeBack(0, BLOCKS);
      case 2 ->
          change(
              lba,
              blocks,
              0,
              false,
              () ->
                  send(
                      "42 00 00000000 00 0018",
                      "0016 0010 00000000 %016x %08x 00000000".formatted(lba, blocks)));
      case 3 -> writeAtomically(lba, fill);
      case 4, 8 -> reassign(lba);
      case 9 -> change(lba, 1, UNREADABLE, true, () -> wire.send("3f 40 %08x".formatted(lba)));
      case 10 -> spoilAndRead(lba, fill);
      case 5 -> {
        int flags = 0xC0 ^ (random.nextInt(4) << 6);
        yield replace(
            savedRecovery,
            flags,
            () -> send("15 11 0000 10", "00000000 010a %02x 000000000000000000".formatted(flags)));
      }
      case 6 ->
          wipe(
              fill,
              () ->
                  send(
                      protection == 0 ? "04 10" : "04 90",
                      "008c0000 00010001 %02x".formatted(fill)));
      case 7 -> wipe(fill, () -> send("48 01 0000000000 0005", "01000001 %02x".formatted(fill)));
      default -> change(lba, blocks, fill, false, () -> wire.write(lba, blocks, fill, false));
    };
  }

  /** Opens the drive as the next daemon would, and holds it to what was acknowledged. */
  void check(Path image) throws IOException {
    try (Drive drive = Drive.open(image, DriveOptions.atRest(false))) {
      Nexus nexus = new Target(drive).connect();
      while (ask(nexus, "00").outcome().matches("06/.*|02/04/1B")) {
        Thread.onSpinWait();
      }
      assertThat(drive.defects().grown().size()).isIn(grownDefects);
      assertThat(ask(nexus, "1a 08 c1 00 ff").data()[6] & 0xFF).isIn(savedRecovery);
      if (drive.state().isFormatCorrupt()) {
        assertThat(wipedWith).as("a format was running").isNotNegative();
        return;
      }
      assertThat(wipedWith >= 0 || drive.health().pendingDefects().keySet().containsAll(pending))
          .as("%s are pending", pending)
          .isTrue();
      List<Integer> found = IntStream.range(0, BLOCKS).mapToObj(lba -> fillOf(nexus, lba)).toList();
      if (found.equals(Collections.nCopies(BLOCKS, wipedWith))) {
        return;
      }
      for (int lba = 0; lba < BLOCKS; lba++) {
        // A block and its protection lie in two files, so a crash of the host can part them.
        boolean parted =
            found.get(lba) < 0
                && !keepsPageCache
                && protection != 0
                && contents.get(lba).size() > 1;
        assertThat(parted || contents.get(lba).contains(found.get(lba)))
            .as("block %d is %d, not of %s", lba, found.get(lba), contents.get(lba))
            .isTrue();
      }
      if (atomicLba >= 0) {
        assertThat(Collections.frequency(found.subList(atomicLba, atomicLba + 32), atomicFill))
            .as("atomic blocks")
            .isIn(0, 32);
      }
    }
  }

  private static int fillOf(Nexus nexus, int lba) {
    Exchange read = ask(nexus, "28 00 %08x 00 0001".formatted(lba));
    if (!read.outcome().equals(DaemonProcess.GOOD)) {
      return UNREADABLE;
    }
    assertThat(read.data()).containsOnly(read.data()[0]);
    return read.data()[0] & 0xFF;
  }

  private static Exchange ask(Nexus nexus, String cdb) {
    Exchange exchange = new Exchange(0, cdb, "", 512);
    nexus.submit(exchange);
    return exchange;
  }

  /** A block that cannot be read becomes zeros. */
  private boolean reassign(int lba) {
    boolean lost = contents.get(lba).get(contents.get(lba).size() - 1) == UNREADABLE;
    return change(
        lba,
        lost ? 1 : 0,
        0,
        true,
        () ->
            replace(
                    grownDefects,
                    Collections.max(grownDefects) + 1,
                    () -> send("07", "00000004 %08x".formatted(lba)))
                ? DaemonProcess.GOOD
                : DaemonProcess.DEAD);
  }

  /** WRITE LONG with wrong check bytes, and any protection information saying "do not check". */
  private boolean spoilAndRead(int lba, int fill) {
    String block = "%02x".formatted(fill).repeat(512) + "ff".repeat(protection == 0 ? 8 : 16);
    contents.get(lba).add(fill);
    if (!change(
        lba,
        1,
        UNREADABLE,
        true,
        () -> send("3f 00 %08x 00 %04x".formatted(lba, block.length() / 2), block))) {
      return false;
    }
    String outcome = wire.read(lba, 1);
    assertThat(outcome).isIn("03/11/00", DaemonProcess.DEAD);
    return !outcome.equals(DaemonProcess.DEAD) && pending.add((long) lba);
  }

  private boolean writeAtomically(int lba, int fill) {
    boolean isNew =
        contents.subList(lba, lba + 32).stream().noneMatch(fills -> fills.contains(fill));
    atomicLba = isNew ? lba : -1;
    atomicFill = fill;
    boolean done =
        change(
            lba,
            32,
            fill,
            true,
            () ->
                wire.send(
                    "9c 00 %016x 0000 0020".formatted(lba), DaemonProcess.blocksOf(32, fill), 0));
    atomicLba = done ? -1 : atomicLba;
    return done;
  }

  private boolean wipe(int fill, Supplier<String> command) {
    wipedWith = fill;
    if (!succeeds(command)) {
      return false;
    }
    wipedWith = -1;
    return change(0, BLOCKS, fill, true, () -> DaemonProcess.GOOD);
  }

  private boolean change(int lba, int blocks, int fill, boolean durable, Supplier<String> command) {
    contents.subList(lba, lba + blocks).forEach(fills -> fills.add(fill));
    pending.removeIf(block -> block >= lba && block < lba + blocks);
    return succeeds(command) && writeBack(lba, durable || keepsPageCache ? blocks : 0);
  }

  private boolean writeBack(int lba, int blocks) {
    contents
        .subList(lba, lba + blocks)
        .forEach(fills -> fills.subList(0, fills.size() - 1).clear());
    return true;
  }

  private static boolean replace(Set<Integer> possible, int value, Supplier<String> command) {
    possible.add(value);
    boolean done = succeeds(command);
    possible.removeIf(other -> done && other != value);
    return done;
  }

  private String send(String cdb, String list) {
    return wire.send(cdb, Exchange.hex(list), 0);
  }

  private static boolean succeeds(Supplier<String> command) {
    String outcome = command.get();
    assertThat(outcome).isIn(DaemonProcess.GOOD, DaemonProcess.DEAD);
    return outcome.equals(DaemonProcess.GOOD);
  }
}
