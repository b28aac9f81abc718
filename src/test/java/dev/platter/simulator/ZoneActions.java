package dev.platter.simulator;

import dev.platter.simulator.expected.Damage;
import dev.platter.simulator.expected.ExpectedDrive;
import dev.platter.simulator.expected.ExpectedZones;
import dev.platter.simulator.expected.Mismatch;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;

/** The steps that manage zones. */
record ZoneActions(Bench bench, ExpectedDrive drive, Draw draw) {
  private static final int CLOSE = 1;
  private static final int FINISH = 2;
  private static final int OPEN = 3;
  private static final int RESET = 4;

  void act() {
    int action = Draw.one(draw.random, CLOSE, FINISH, OPEN, RESET, RESET, RESET);
    int number = Math.max(drive.zones.plan.conventional(), draw.lba() / drive.zoneBlocks());
    boolean all = action == RESET && draw.oneIn(4);
    bench.say(List.of("close", "finish", "open", "reset").get(action - 1), all ? "all" : number);
    Reply reply =
        bench.send(
            "94 %02x %016x 0000 0000 %02x"
                .formatted(action, all ? 0 : number * drive.zoneBlocks(), all ? 1 : 0));
    ExpectedZones.Zone zone = drive.zones.get(number);
    if (all) {
      reply.expect(null);
      IntStream.range(0, drive.zoneCount())
          .filter(each -> drive.zones.get(each).isWritable())
          .forEach(each -> reset(each, reply));
    } else if (!zone.isWritable()) {
      reply.expect(zone.damage == Damage.UNREADABLE ? "07/2C/0E" : "07/27/08");
    } else if (reply.is("07/55/0E") && (action == OPEN || action == FINISH)) {
      Mismatch.unless(hasNoRoom(), "a zone could have been closed");
    } else if (action == RESET) {
      reset(number, reply);
    } else if (action == FINISH) {
      drive.zones.finish(number, reply.succeeds());
    } else {
      reply.expect(null);
    }
  }

  void damage() {
    int number = draw.lba() / drive.zoneBlocks();
    Damage damage =
        draw.one(List.of(Damage.NONE, Damage.NONE, Damage.UNWRITABLE, Damage.UNREADABLE));
    bench.say(number, damage);
    ExpectedZones.Zone zone = drive.zones.get(number);
    if (bench.setUp(() -> bench.drive.damage().setZone(number, Defects.kindOf(damage)))) {
      zone.damage = damage;
      zone.failed = false;
    }
  }

  /** REPORT ZONES, against the pointers and the limit on open zones. */
  void report() {
    ByteBuffer zones = descriptors();
    int open = 0;
    int number = 0;
    for (int at = 64; at < zones.capacity(); at += 64) {
      int condition = conditionAt(zones, at);
      if (zones.get(at) == 5) {
        continue; // a gap
      }
      ExpectedZones.Zone zone = drive.zones.get(number);
      int start = number * drive.zoneBlocks();
      int pointer = start + zone.pointer.written();
      String conditions =
          zone.damage == Damage.UNREADABLE
              ? "f"
              : !zone.isWritable()
                  ? "d"
                  : !drive.isSequential(start)
                      ? "0"
                      : drive.isFull(number) ? "e" : pointer == start ? "123" : "234";
      Mismatch.unless(
          conditions.contains(Integer.toHexString(condition))
              && zones.getLong(at + 16) == start
              && zones.getLong(at + 8) == drive.endOfZone(number) - start
              && (conditions.length() == 1 || zones.getLong(at + 24) == pointer),
          "zone %s is reported in condition %s, with the pointer %s",
          number,
          condition,
          zones.getLong(at + 24));
      open += condition == 2 || condition == 3 ? 1 : 0;
      number++;
    }
    Mismatch.unless(number == drive.zoneCount(), "%s zones are reported", number);
    Mismatch.unless(
        drive.zones.plan.maxOpen() == 0 || open <= drive.zones.plan.maxOpen(),
        "%s zones are open",
        open);
  }

  /** Whether as many zones as may be open were opened explicitly. */
  boolean hasNoRoom() {
    ByteBuffer zones = descriptors();
    return IntStream.range(1, zones.capacity() / 64)
            .filter(i -> conditionAt(zones, 64 * i) == 3)
            .count()
        == drive.zones.plan.maxOpen();
  }

  private void reset(int number, Reply reply) {
    drive.zones.reset(number, reply.succeeds());
    drive.lookAtAll();
  }

  private ByteBuffer descriptors() {
    Reply reply = bench.ask("95 00 0000000000000000 00010000 00", 1 << 16);
    reply.expect(null);
    return reply.data();
  }

  private static int conditionAt(ByteBuffer zones, int at) {
    return zones.get(at + 1) >> 4 & 0xF;
  }
}
