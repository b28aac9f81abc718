package dev.platter.simulator;

import dev.platter.scsi.Exchange;
import dev.platter.simulator.expected.Content;
import dev.platter.simulator.expected.Damage;
import dev.platter.simulator.expected.ExpectedDrive;
import dev.platter.simulator.expected.ExpectedZones;
import dev.platter.simulator.expected.Mismatch;
import dev.platter.simulator.expected.Sight;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The steps that write blocks. */
record Writes(Bench bench, ExpectedDrive drive, Draw draw) {
  /** What a command promises besides its data. */
  private enum Trait {
    DURABLE,
    UNMAPS,
    ATOMIC
  }

  void write() {
    planWrite(draw.rangeToWrite()).runNow(bench);
  }

  Plan planWrite(Draw.Range range) {
    boolean forced = draw.oneIn(5);
    boolean withTuples = drive.layout.protectionType() != 0 && draw.oneIn(2);
    List<byte[]> data = draw.data(range.count());
    int reference = drive.layout.protectionType() == 1 ? range.lba() : draw.random.nextInt(1 << 20);
    List<Content> contents =
        withTuples
            ? IntStream.range(0, range.count())
                .mapToObj(
                    i ->
                        drive.layout.protect(
                            data.get(i), 0x1234, reference + (i << drive.layout.exponent())))
                .toList()
            : protect(range, data);
    bench.say((withTuples ? "with tuples," : "") + (forced ? "FUA," : "") + contents.get(0));
    return plan(
        range,
        contents,
        Cdbs.transfer(
            drive.layout, true, (withTuples ? 0x20 : 0) | (forced ? 8 : 0), range, reference),
        Cdbs.buffer(drive.layout, contents, withTuples),
        forced ? Set.of(Trait.DURABLE) : Set.of());
  }

  void writeSame() {
    Draw.Range range = draw.rangeToWrite();
    byte[] block = draw.data(1).get(0);
    boolean unmaps =
        bench.blueprint.model.offers(0x42)
            && Arrays.equals(block, new byte[block.length])
            && draw.oneIn(2);
    List<Content> contents =
        unmaps
            ? Collections.nCopies(range.count(), drive.layout.zeros())
            : protect(range, Collections.nCopies(range.count(), block));
    bench.say((unmaps ? "UNMAP," : "") + contents.get(0));
    perform(
        range,
        contents,
        "41 %02x %08x 00 %04x".formatted(unmaps ? 8 : 0, range.lba(), range.count()),
        block,
        unmaps ? Set.of(Trait.UNMAPS) : Set.of());
  }

  void unmap() {
    Draw.Range range = draw.oneIn(10) ? new Draw.Range(0, drive.capacity) : draw.range();
    perform(
        range,
        Collections.nCopies(range.count(), drive.layout.zeros()),
        "42 00 00000000 00 0018",
        Exchange.hex(
            "0016 0010 00000000 %016x %08x 00000000".formatted(range.lba(), range.count())),
        Set.of(Trait.UNMAPS));
  }

  void writeAtomic() {
    Draw.Range range = draw.range();
    List<Content> contents = protect(range, draw.data(range.count()));
    perform(
        range,
        contents,
        "9c 00 %016x 0000 %04x".formatted(range.lba(), range.count()),
        Cdbs.buffer(drive.layout, contents, false),
        Set.of(Trait.DURABLE, Trait.ATOMIC));
  }

  void orWrite() {
    Draw.Range range = draw.range();
    if (readsCleanly(range)) {
      List<byte[]> given = draw.data(range.count());
      List<byte[]> result = new ArrayList<>();
      for (int i = 0; i < range.count(); i++) {
        BitSet bits = BitSet.valueOf(given.get(i));
        bits.or(BitSet.valueOf(drive.contentOf(range.lba() + i).data));
        result.add(Arrays.copyOf(bits.toByteArray(), drive.blockSize()));
      }
      drive.health.mayAdd(Sight.Count.BYTES_READ, (long) range.count() * drive.blockSize());
      perform(
          range,
          protect(range, result),
          "8b 00 %016x %08x".formatted(range.lba(), range.count()),
          Cdbs.buffer(drive.layout, protect(range, given), false),
          Set.of());
    }
  }

  void compareAndWrite() {
    Draw.Range drawn = draw.range();
    Draw.Range range = new Draw.Range(drawn.lba(), Math.min(255, drawn.count()));
    if (readsCleanly(range)) {
      List<Content> contents = protect(range, draw.data(range.count()));
      byte[] buffer =
          Cdbs.buffer(
              drive.layout,
              Stream.concat(range.blocks().mapToObj(drive::contentOf), contents.stream()).toList(),
              false);
      String cdb = "89 00 %016x 000000 %02x".formatted(range.lba(), range.count());
      if (draw.oneIn(3)) {
        buffer[draw.random.nextInt(buffer.length / 2)]++;
        bench.say(range, "that differs");
        bench.send(cdb, buffer, 0).expect("0E/1D/00");
      } else {
        perform(range, contents, cdb, buffer, Set.of());
      }
    }
  }

  /** WR_UNCOR, or WRITE UNCORRECTABLE of either kind. */
  void markBad() {
    int lba = draw.lba();
    boolean pseudo = bench.blueprint.isAta() && draw.oneIn(2);
    bench.say(lba);
    Reply reply =
        bench.send(
            bench.blueprint.isAta()
                ? Cdbs.ata(0x45, pseudo ? 0x55 : 0xAA, 1, lba, false)
                : "3f 40 %08x".formatted(lba));
    if (!(bench.blueprint.isPicky() && reply.is("05/24/00|0B/00/00"))) {
      drive.blocks.mark(
          lba, pseudo ? Sight.Mark.UNREADABLE : Sight.Mark.BY_THE_HOST, reply.succeeds());
      drive.health.pending.remove(lba);
    }
  }

  void flush() {
    // Standby flushes the cache too (SBC-4, 4.20.1).
    boolean byStandby = draw.oneIn(6) && !bench.blueprint.isPicky();
    bench.say(byStandby ? "by standby" : "by SYNCHRONIZE CACHE");
    planFlush(byStandby ? "1b 00 00 00 30" : "35").runNow(bench);
  }

  Plan planFlush(String cdb) {
    return new Plan(
        new Exchange(0, cdb, "", 0),
        run -> {
          if (run.get().needsNoSpace().succeeds()) {
            drive.flush();
          }
        });
  }

  /** With the tuples that the drive makes for a write that brings none. */
  private List<Content> protect(Draw.Range range, List<byte[]> data) {
    boolean knowsTags = drive.layout.protectionType() == 1;
    int application = knowsTags && !bench.modeBit(0x0A, 5, 7) ? 0 : -1;
    return IntStream.range(0, range.count())
        .mapToObj(
            i -> drive.layout.protect(data.get(i), application, knowsTags ? range.lba() + i : -1))
        .toList();
  }

  private boolean readsCleanly(Draw.Range range) {
    return range
        .blocks()
        .allMatch(
            lba ->
                drive.readErrorAt(lba) == null
                    && drive.passesChecks(lba)
                    && !drive.isTroubled(lba)
                    && drive.surface.headOver(lba) == Damage.NONE);
  }

  private void perform(
      Draw.Range range, List<Content> contents, String cdb, byte[] buffer, Set<Trait> traits) {
    plan(range, contents, cdb, buffer, traits).runNow(bench);
  }

  private Plan plan(
      Draw.Range range, List<Content> contents, String cdb, byte[] buffer, Set<Trait> traits) {
    return new Plan(new Exchange(0, cdb, buffer, 0), run -> check(range, contents, traits, run));
  }

  private void check(
      Draw.Range range, List<Content> contents, Set<Trait> traits, Supplier<Reply> run) {
    boolean reallocates = bench.modeBit(0x01, 2, 7);
    boolean durable = traits.contains(Trait.DURABLE) || !bench.modeBit(0x08, 2, 2);
    bench.say(range);
    Reply reply = run.get();
    String refusal = zoneRefusal(range);
    if (refusal != null || (drive.zones.plan.maxOpen() > 0 && reply.is("07/55/0E"))) {
      reply.expect(refusal == null ? reply.outcome() : refusal);
      Mismatch.unless(
          refusal != null || new ZoneActions(bench, drive, draw).hasNoRoom(),
          "a zone could have been closed");
      return;
    }
    int failed =
        range
            .blocks()
            .filter(lba -> errorAt(lba, range, reallocates) != null)
            .findFirst()
            .orElse(range.end());
    String error = failed < range.end() ? errorAt(failed, range, reallocates) : null;
    if (reply.is("03/0C/02")
        && reply.information() >= range.lba()
        && reply.information() < failed) {
      failed = reply.information();
      error = reply.outcome();
      // An atomic write takes all the spares that it needs, or none.
      long untaken =
          traits.contains(Trait.ATOMIC) ? range.blocks().filter(drive::isTroubled).count() : 0;
      Mismatch.unless(
          reallocates
              && drive.surface.flawUnder(failed).needsASpare()
              && bench.sight().sparesLeft() <= untaken,
          "block %s had no need of a spare, or one is left",
          failed);
    }
    reply.expect(error);
    Mismatch.unless(
        reply.cutShort() || error == null || reply.information() == failed,
        "the sense names block %s, not %s",
        reply.information(),
        failed);
    boolean surely = !reply.cutShort() && (error == null || !traits.contains(Trait.UNMAPS));
    int done = error != null && traits.contains(Trait.ATOMIC) ? 0 : failed - range.lba();
    for (int lba = range.lba(); reallocates && lba < Math.min(failed + 1, range.end()); lba++) {
      if (drive.surface.flawUnder(lba).needsASpare()) {
        if (surely && lba < range.lba() + done) {
          drive.surface.mustMove(lba);
          drive.surface.mustLeave(lba, Damage.UNWRITABLE);
        } else {
          drive.surface.mayMove(lba);
        }
      }
    }
    List<Content> before = range.blocks().mapToObj(drive::contentOf).toList();
    drive.write(range.lba(), contents.subList(0, done), surely);
    if (surely && !traits.contains(Trait.UNMAPS)) {
      drive.health.add(Sight.Count.BYTES_WRITTEN, (long) done * drive.blockSize());
    } else {
      drive.health.mayAdd(Sight.Count.BYTES_WRITTEN, (long) range.count() * drive.blockSize());
    }
    if (reply.isGood() && durable) {
      drive.makeDurable(range.lba(), range.end());
    }
    if (drive.isSequential(range.lba())) {
      drive.zoneAt(range.lba()).failed |= reply.is("03/0C/00|03/0C/02");
      drive.zoneAt(range.lba()).mayHaveChanged = reply.cutShort();
    }
    if (traits.contains(Trait.ATOMIC)) {
      drive.expectAllOrNone(range.lba(), before, contents);
    }
  }

  /** Apart from a lack of spares; null for none. */
  private String errorAt(int lba, Draw.Range range, boolean reallocates) {
    Damage flaw = drive.surface.flawUnder(lba);
    if (drive.surface.headOver(lba).needsASpare()) {
      return "03/0C/00";
    }
    // To write a part of a physical block, the drive must read the rest.
    if (flaw == Damage.UNREADABLE
        && drive
            .sectorWith(lba)
            .anyMatch(
                each -> each < range.lba() || (each >= range.end() && each < drive.capacity))) {
      return "03/11/00";
    }
    return flaw == Damage.UNWRITABLE && !reallocates ? "03/0C/03" : null;
  }

  private String zoneRefusal(Draw.Range range) {
    ExpectedZones.Zone zone = drive.zoneAt(range.lba());
    if (!zone.isWritable()) {
      return zone.damage == Damage.UNREADABLE ? "07/2C/0E" : "07/27/08";
    }
    if (!drive.isSequential(range.lba())) {
      return null;
    }
    int number = range.lba() / drive.zoneBlocks();
    int pointer = number * drive.zoneBlocks() + zone.pointer.written();
    if (drive.isFull(number)) {
      return "05/24/00";
    }
    return range.lba() != pointer || drive.firstOfSector(range.end()) != range.end()
        ? "05/21/04"
        : null;
  }
}
