package dev.platter.simulator;

import dev.platter.scsi.Exchange;
import dev.platter.simulator.expected.Content;
import dev.platter.simulator.expected.Damage;
import dev.platter.simulator.expected.ExpectedDrive;
import dev.platter.simulator.expected.ExpectedZones;
import dev.platter.simulator.expected.Mismatch;
import dev.platter.simulator.expected.Sight;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** The steps that read blocks, or ask about them. */
record Reads(Bench bench, ExpectedDrive drive, Draw draw) {
  void read() {
    read(draw.range());
  }

  /** Goes on after each block that fails. */
  void readAll() {
    for (int lba = 0; lba < drive.capacity && !bench.host.hasKilled(); ) {
      int zone = lba / drive.zoneBlocks();
      int end = Math.min(lba + 1000, drive.endOfZone(zone));
      if (!drive.zones.plan.readsPassPointers()) {
        end = lba + (int) IntStream.range(lba, end).takeWhile(drive::isRecorded).count();
      }
      if (end <= lba) {
        lba = (zone + 1) * drive.zoneBlocks();
        continue;
      }
      String text = bench.log.get(bench.log.size() - 1);
      int failed = read(new Draw.Range(lba, end - lba));
      if (!bench.host.hasKilled()) {
        drive.settle(bench.sight());
      }
      bench.log.set(bench.log.size() - 1, text);
      // A failed head or a fast format leaves long runs.
      lba =
          failed == end
              ? end
              : failed + 1 + (drive.isTroubled(failed) ? 0 : draw.random.nextInt(200));
    }
  }

  /** With BYTCHK, against the right data or with one byte changed. */
  void verify() {
    Draw.Range range = draw.range();
    if (zoneRefusal(range) != null || range.blocks().anyMatch(lba -> errorAt(lba, true) != null)) {
      return;
    }
    ByteBuffer data = ByteBuffer.allocate(range.count() * drive.blockSize());
    range.blocks().forEach(lba -> data.put(drive.contentOf(lba).data));
    boolean differs = draw.oneIn(3);
    data.array()[draw.random.nextInt(data.capacity())] ^= (byte) (differs ? 1 : 0);
    bench.say(range);
    Reply reply =
        bench.send("2f 02 %08x 00 %04x".formatted(range.lba(), range.count()), data.array(), 0);
    reply.expect(differs ? "0E/1D/00" : null);
  }

  /** A block that is said to be deallocated must read as zeros (SBC-4, 4.7.4.4). */
  void getLbaStatus() {
    int first = draw.lba();
    bench.say(first);
    Reply reply = bench.send("9e 12 %016x 00000400".formatted(first), new byte[0], 1024);
    for (int at = 8, lba = first; reply.succeeds() && at < reply.data().capacity(); at += 16) {
      int end = lba + reply.data().getInt(at + 8);
      Mismatch.unless(
          reply.data().getLong(at) == lba && end > lba && end <= drive.capacity,
          "the extents do not follow each other");
      for (; lba < end; lba++) {
        Content content = drive.contentOf(lba);
        Mismatch.unless(
            reply.data().get(at + 12) == 0
                || (content.written && Arrays.equals(content.data, new byte[drive.blockSize()])),
            "block %s is deallocated, but holds %s",
            lba,
            content);
      }
    }
  }

  void readCapacity() {
    Reply reply = bench.send("25", new byte[0], 8);
    if (reply.succeeds()) {
      List<Integer> seen = List.of(reply.data().getInt(0) + 1, reply.data().getInt(4));
      Mismatch.unless(
          seen.equals(List.of(drive.capacity, drive.blockSize())), "the capacity is %s", seen);
    }
    bench
        .send("28 00 %08x 00 0001".formatted(drive.capacity), new byte[0], drive.blockSize())
        .expect("05/21/00");
  }

  /** Returns the block that failed, or else the end. */
  private int read(Draw.Range range) {
    AtomicInteger failed = new AtomicInteger();
    planRead(range, failed::set).runNow(bench);
    return failed.get();
  }

  Plan planRead(Draw.Range range, IntConsumer failed) {
    boolean withTuples = drive.layout.protectionType() != 0 && draw.oneIn(2);
    boolean forced = draw.oneIn(10);
    bench.say(range + (withTuples ? " with tuples" : "") + (forced ? " FUA" : ""));
    // RDPROTECT 3 checks nothing.
    String cdb =
        Cdbs.transfer(drive.layout, false, (withTuples ? 0x60 : 0) | (forced ? 8 : 0), range, 0);
    return new Plan(
        new Exchange(0, cdb, "", range.count() * strideOf(withTuples)),
        run -> failed.accept(check(range, withTuples, run)));
  }

  private int strideOf(boolean withTuples) {
    return drive.blockSize() + (withTuples ? drive.layout.tupleBytes() : 0);
  }

  private int check(Draw.Range range, boolean withTuples, Supplier<Reply> run) {
    boolean reallocates = bench.modeBit(0x01, 2, 6);
    int faults = bench.host.faults();
    Reply reply = run.get().needsNoSpace();
    String refusal = zoneRefusal(range);
    if (refusal != null) {
      reply.expect(refusal);
      return range.end();
    }
    int failed =
        range
            .blocks()
            .filter(lba -> errorAt(lba, !withTuples) != null)
            .findFirst()
            .orElse(range.end());
    String error = failed < range.end() ? errorAt(failed, !withTuples) : null;
    reply.expect(error);
    boolean isExact = !reply.cutShort() && !"0B/10/01".equals(error);
    for (int lba = range.lba(); reallocates && lba < range.end(); lba++) {
      if (drive.isRecorded(lba) && drive.surface.flawUnder(lba) == Damage.WEAK) {
        if (lba < failed && isExact && bench.host.faults() == faults && !bench.syncsMayFail) {
          drive.surface.mustLeave(lba, Damage.WEAK);
        } else {
          drive.surface.mayMove(lba);
        }
      }
    }
    if (!isExact) {
      drive.health.mayAdd(Sight.Count.BYTES_READ, (long) range.count() * drive.blockSize());
      drive.health.mayAdd(Sight.Count.FAILED_READS, 1);
      return failed;
    }
    drive.health.add(Sight.Count.BYTES_READ, (long) (failed - range.lba()) * drive.blockSize());
    drive.health.add(Sight.Count.FAILED_READS, "03/11/00".equals(error) ? 1 : 0);
    if (error != null) {
      Mismatch.unless(
          reply.information() == failed,
          "the sense names block %s, not %s",
          reply.information(),
          failed);
    }
    if ("03/11/00".equals(error)
        && drive.contentOf(failed).written
        && drive.surface.headOver(failed) != Damage.UNREADABLE) {
      drive.health.pending.add(failed);
    }
    ByteBuffer wanted =
        ByteBuffer.wrap(
            Cdbs.buffer(
                drive.layout,
                IntStream.range(range.lba(), failed).mapToObj(drive::contentOf).toList(),
                withTuples));
    int wrong = reply.data().mismatch(wanted);
    Mismatch.unless(
        wrong < 0,
        "block %s came with other data than it holds",
        range.lba() + wrong / strideOf(withTuples));
    return failed;
  }

  private String errorAt(int lba, boolean checks) {
    String error = drive.readErrorAt(lba);
    return error == null && checks && !drive.passesChecks(lba) ? "0B/10/01" : error;
  }

  private String zoneRefusal(Draw.Range range) {
    ExpectedZones.Zone zone = drive.zoneAt(range.lba());
    if (zone.damage == Damage.UNREADABLE) {
      return "07/2C/0E";
    }
    boolean passes =
        drive.zones.plan.readsPassPointers()
            || zone.pointer.finished()
            || drive.isRecorded(range.end() - 1);
    return passes ? null : "05/21/06";
  }
}
