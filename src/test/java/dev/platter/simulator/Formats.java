package dev.platter.simulator;

import dev.platter.model.FormatRules;
import dev.platter.model.Model;
import dev.platter.scsi.Exchange;
import dev.platter.simulator.expected.Content;
import dev.platter.simulator.expected.Damage;
import dev.platter.simulator.expected.ExpectedDrive;
import dev.platter.simulator.expected.ExpectedSurface;
import dev.platter.simulator.expected.Extent;
import dev.platter.simulator.expected.Layout;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The steps that sweep the medium: what each sends, and what it must leave. */
record Formats(Bench bench, ExpectedDrive drive, Draw draw, Sweeps sweeps) {
  private static final ExpectedSurface.Lists KEEP_LISTS =
      new ExpectedSurface.Lists(List.of(), false, false, false);

  /** FORMAT UNIT, most often to another block size. */
  void format() {
    Model model = bench.blueprint.model;
    int size =
        draw.oneIn(4)
            ? drive.blockSize()
            : draw.oneIn(3) ? 512 : draw.one(model.mechanics().blockSizes());
    int most = drive.maxBlocks(size);
    int blocks =
        size == drive.blockSize()
            ? drive.capacity
            : drive.zones.exist() || !draw.oneIn(4) ? most : most - draw.random.nextInt(most / 2);
    int type =
        model.protection().types().isEmpty() || draw.oneIn(2)
            ? 0
            : draw.one(model.protection().types());
    int exponent =
        type > 1 && model.protection().intervals() && size % 16 == 0 ? draw.random.nextInt(3) : 0;
    int fast =
        model.format().fastFormat() == FormatRules.FastFormat.SUPPORTED && draw.oneIn(4)
            ? 1 + draw.random.nextInt(2)
            : 0;
    boolean hasPattern = fast == 0 && !draw.oneIn(3);
    byte[] pattern = !hasPattern ? new byte[0] : drawPattern(model.format().patternLengths());
    boolean certifies = fast == 0 && draw.oneIn(2);
    int listFormat = draw.one(model.format().listFormats());
    List<Extent> listed = new ArrayList<>();
    String descriptors =
        IntStream.range(0, draw.oneIn(2) ? 0 : 1 + draw.random.nextInt(3))
            .mapToObj(i -> descriptor(listFormat, listed))
            .collect(Collectors.joining());
    ExpectedSurface.Lists lists =
        new ExpectedSurface.Lists(
            listed, draw.oneIn(3), !bench.blueprint.isPicky() && draw.oneIn(8), certifies);
    Layout layout = new Layout(size, type, exponent);
    bench.say(
        "to",
        blocks,
        "blocks,",
        layout + ",",
        "FFMT",
        fast + ",",
        "pattern of",
        pattern.length + ",",
        lists);
    if (!new Settings(bench, drive, draw).select(blocks, size).succeeds()) {
      return;
    }
    boolean immediate = draw.oneIn(2);
    int options =
        0x90
            | (lists.ignoresPrimary() ? 0x40 : 0)
            | (certifies ? 0 : 0x20)
            | (hasPattern ? 8 : 0)
            | (immediate ? 2 : 0);
    String header =
        "%02x %02x".formatted(type == 3 ? 1 : 0, options)
            + (exponent == 0
                ? "%04x".formatted(descriptors.length() / 2)
                : "00 %02x %08x".formatted(exponent, descriptors.length() / 2));
    String patternDescriptor =
        hasPattern
            ? "00 01 %04x".formatted(pattern.length) + HexFormat.of().formatHex(pattern)
            : "";
    int flags =
        (type == 0 ? 0 : type == 1 ? 0x80 : 0xC0)
            | (exponent == 0 ? 0 : 0x20)
            | 0x10
            | (lists.discardsGrown() ? 8 : 0)
            | listFormat;
    boolean requiresWrites = fast == 2 && model.format().ffmt2RequiresWrites();
    format(
        "04 %02x 0000 %02x".formatted(flags, fast),
        header + patternDescriptor + descriptors,
        layout,
        blocks,
        fast == 0 ? layout.filledWith(pattern) : null,
        requiresWrites,
        lists);
  }

  /** One that asks for so little that it makes any corrupt drive sound, if its heads can write. */
  void formatPlainly() {
    if (new Settings(bench, drive, draw).select(drive.capacity, drive.blockSize()).succeeds()) {
      Layout layout = new Layout(drive.blockSize(), 0, 0);
      format(
          "04 18",
          "00b0 0000",
          layout,
          drive.capacity,
          layout.zeros(),
          false,
          new ExpectedSurface.Lists(List.of(), true, false, false));
    }
  }

  /** FORMAT WITH PRESET, and the power cycle that it needs. */
  void formatWithPreset() {
    int size = Draw.one(draw.random, 512, 4096);
    Layout layout = new Layout(size, 0, 0);
    bench.say(size);
    sweeps.cyclesPower = true;
    format(
        "38 00 %08x".formatted(size == 512 ? 0 : 0x100),
        "",
        layout,
        drive.maxBlocks(size),
        layout.zeros(),
        false,
        new ExpectedSurface.Lists(List.of(), false, false, true));
  }

  /** SECURITY ERASE UNIT with the master password, or the ATA Format Unit. */
  void eraseAta() {
    boolean merges = draw.oneIn(2);
    bench.say(merges ? "by F7h" : "by F4h");
    if (!bench.send(Cdbs.ata(0xF3, 0, 0, 0, false)).isGood()) {
      return;
    }
    byte[] password = new byte[512];
    ByteBuffer.wrap(password)
        .put((byte) 1)
        .put(2, bench.blueprint.model.ata().masterPassword().getBytes(StandardCharsets.US_ASCII));
    sweeps.mayBeRefused = "0B/00/00";
    sweeps.mayFail = drive.surface.hasAFailedHead();
    sweeps.mustFail = sweeps.mayFail;
    sweeps.format(
        merges ? Cdbs.ata(0xF7, 0x11, 0, 0, false) : Cdbs.ata(0xF4, 0, 1, 0, true),
        merges ? new byte[0] : password,
        next -> {
          int visible = next.capacity;
          next.format(next.layout, next.savedCapacity, next.layout.zeros(), false, KEEP_LISTS);
          next.capacity = visible;
          next.surface.rewrite(merges, next.maxBlocks(next.blockSize()));
        });
  }

  void sanitize() {
    boolean ata = bench.blueprint.isAta();
    int action = 1 + draw.random.nextInt(3);
    int passes = 1 + draw.random.nextInt(3);
    boolean inverts = draw.oneIn(2);
    byte[] pattern = action != 1 ? new byte[0] : ata ? draw.bytes(4) : drawPattern(List.of());
    boolean mayExit = (drive.sanitizing == null || drive.mayExitSanitize) && draw.oneIn(2);
    boolean keepsZones = drive.zones.exist() && drive.holdsData() && draw.oneIn(2);
    ExpectedDrive.Pointers pointers =
        !keepsZones
            ? ExpectedDrive.Pointers.RESET
            : action == 3 ? ExpectedDrive.Pointers.KEPT : ExpectedDrive.Pointers.FINISHED;
    bench.say(
        List.of("overwrite", "block erase", "crypto erase").get(action - 1) + ",",
        passes,
        inverts ? "inverting passes," : "passes,",
        "pointers",
        pointers);
    String list =
        action != 1 || ata
            ? ""
            : "%02x 00 %04x".formatted(passes | (inverts ? 0x80 : 0), pattern.length)
                + HexFormat.of().formatHex(pattern);
    String cdb =
        ata
            ? ataSanitize(action, (mayExit ? 0x10 : 0) | (inverts ? 0xC0 : 0) | passes, pattern)
            : "48 %02x 0000000000 %04x"
                .formatted(
                    action
                        | (mayExit ? 0x20 : 0)
                        | (keepsZones ? 0x40 : 0)
                        | (draw.oneIn(2) ? 0x80 : 0),
                    Exchange.hex(list).length);
    sweeps.mayBeRefused = bench.blueprint.isPicky() ? "05/24/00|0B/00/00" : "";
    sweeps.sanitize(
        cdb,
        Exchange.hex(list),
        mayExit,
        !keepsZones,
        next -> next.sanitize(next.layout.filledWith(pattern), pointers));
  }

  /** EXIT FAILURE MODE. */
  void abandonSanitize() {
    Reply reply = bench.send(bench.blueprint.isAta() ? Cdbs.ata(0xB4, 0, 1, 0, false) : "48 1f");
    reply.expect(null);
    sweeps.abandon(reply);
  }

  /** Removes a head, a damaged one first, or restores all. */
  void depopulate() {
    Set<Integer> removed = new TreeSet<>(drive.surface.removedHeads);
    int head =
        drive.surface.heads.entrySet().stream()
            .filter(each -> each.getValue() != Damage.NONE && !removed.contains(each.getKey()))
            .map(Map.Entry::getKey)
            .findFirst()
            .orElse(draw.random.nextInt(drive.build.heads()));
    if (!removed.add(head) || (removed.size() > 1 && draw.oneIn(2))) {
      bench.say("restoring all");
      sweeps.changeHeads("9e 19", next -> next.changeHeads(Set.of()));
      return;
    }
    bench.say("head", head);
    long bytes = drive.bytesUnder(drive.build.heads() - removed.size());
    String cdb = "9e 18 0000000000000000 %08x".formatted(head + 1);
    if (bytes
        <= (drive.zones.exist()
            ? (long) drive.zones.plan.conventional() * drive.zones.plan.zoneBytes()
            : 0)) {
      bench.send(cdb).expect("05/24/00");
    } else {
      sweeps.changeHeads(cdb, next -> next.changeHeads(removed));
    }
  }

  private void format(
      String cdb,
      String list,
      Layout layout,
      int blocks,
      Content fill,
      boolean requiresWrites,
      ExpectedSurface.Lists lists) {
    boolean mayLackSpares =
        drive.surface.mostSparesFor(
                lists, layout.blockSize() * drive.sectorBlocks(layout.blockSize()))
            > drive.build.spares();
    sweeps.mayBeRefused =
        (mayLackSpares ? "0[34]/32/00" : "") + (bench.blueprint.isPicky() ? "|05/2[46]/00" : "");
    sweeps.mustFail = fill != null && drive.surface.hasAFailedHead();
    sweeps.mayFail = sweeps.mustFail || (mayLackSpares && lists.certifies());
    sweeps.format(
        cdb, Exchange.hex(list), next -> next.format(layout, blocks, fill, requiresWrites, lists));
  }

  /** Some start with a run of zeros, which a lazy fill must tell from a hole. */
  private byte[] drawPattern(List<Integer> lengths) {
    int length =
        lengths.isEmpty()
            ? Draw.one(draw.random, 1, 3, 3, 4, 7, 100, drive.blockSize())
            : draw.one(lengths);
    byte[] pattern = draw.bytes(length);
    Arrays.fill(pattern, 0, draw.oneIn(6) ? length - draw.random.nextInt(2) : 0, (byte) 0);
    return pattern;
  }

  /** Draws an address descriptor (SBC-4, 6.2), and adds the place that it names to a list. */
  private String descriptor(int format, List<Extent> listed) {
    int lba = draw.lba();
    Extent sector = drive.surface.sectorOf(lba);
    int sectorBytes = drive.blockSize() * drive.sectorBlocks(drive.blockSize());
    boolean wholeTrack = format != 0 && format != 3 && draw.oneIn(4);
    // A drive need not list again what its primary list has.
    if (!wholeTrack && drive.surface.isNearPrimary(sector)) {
      return "";
    }
    if (format == 0 || format == 3) {
      // A block that lies in a spare stands for the sector that it came from.
      if (!bench.sight().isAtHome(lba)) {
        return "";
      }
      listed.add(sector);
      return HexFormat.of().toHexDigits((long) lba).substring(format == 0 ? 8 : 0);
    }
    String track = "%06x%02x".formatted(sector.cylinder(), sector.head());
    boolean extended = format <= 2;
    boolean countsSectors = format == 2 || format == 5;
    int trackBytes = bench.sight().trackBytes(sector.cylinder());
    if (wholeTrack) {
      if (bench.blueprint.model.format().wholeTrack() == FormatRules.Descriptor.LISTED) {
        listed.add(Extent.of(sector.cylinder(), sector.head(), 0, trackBytes));
      }
      return track + (extended ? "0fffffff" : "ffffffff");
    }
    int first =
        countsSectors
            ? sector.offset() / sectorBytes
            : sector.offset() + draw.random.nextInt(sectorBytes);
    if (extended && sector.offset() + 4 * sectorBytes <= trackBytes && draw.oneIn(2)) {
      int last = countsSectors ? first + 2 : first + 2 * sectorBytes;
      listed.add(
          countsSectors
              ? Extent.of(sector.cylinder(), sector.head(), sector.offset(), 3 * sectorBytes)
              : Extent.of(sector.cylinder(), sector.head(), first, last + 1 - first));
      return track + "%08x".formatted(first | 1 << 31) + track + "%08x".formatted(last);
    }
    listed.add(countsSectors ? sector : Extent.of(sector.cylinder(), sector.head(), first, 1));
    return track + "%08x".formatted(first);
  }

  /** The keys in the LBA field are those of ACS-3. */
  private static String ataSanitize(int action, int count, byte[] pattern) {
    return switch (action) {
      case 1 ->
          Cdbs.ata(
              0xB4,
              0x14,
              count,
              0x4F57L << 32
                  | Integer.toUnsignedLong(Integer.reverseBytes(ByteBuffer.wrap(pattern).getInt())),
              false);
      case 2 -> Cdbs.ata(0xB4, 0x12, count & 0x10, 0x426B4572, false);
      default -> Cdbs.ata(0xB4, 0x11, count & 0x10, 0x43727970, false);
    };
  }
}
