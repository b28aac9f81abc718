package dev.platter.simulator;

import dev.platter.drive.defect.Flaw;
import dev.platter.simulator.expected.Damage;
import dev.platter.simulator.expected.ExpectedDrive;
import dev.platter.simulator.expected.Extent;
import dev.platter.simulator.expected.Mismatch;
import dev.platter.simulator.expected.Sight;
import java.nio.ByteBuffer;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The steps that damage the surface, mend it, or ask for its lists. */
record Defects(Bench bench, ExpectedDrive drive, Draw draw) {
  static Flaw.Kind kindOf(Damage damage) {
    return damage == Damage.NONE ? null : Flaw.Kind.valueOf(damage.name());
  }

  void addFlaw() {
    int lba = draw.lba();
    Damage damage =
        draw.one(List.of(Damage.WEAK, Damage.UNWRITABLE, Damage.UNREADABLE, Damage.UNREADABLE));
    bench.say(lba, damage);
    if (bench.setUp(() -> bench.drive.damage().add(new long[] {lba}, kindOf(damage)))) {
      setFlaw(lba, damage);
    }
  }

  void removeFlaw() {
    int lba = drive.surface.nextFlawed(draw.lba(), drive.capacity);
    bench.say(lba);
    if (bench.setUp(() -> bench.drive.damage().remove(new long[] {lba}))) {
      setFlaw(lba, Damage.NONE);
    }
  }

  void damageHead() {
    setHead(drive.surface.sectorOf(draw.lba()).head(), draw.one(List.of(Damage.values())));
  }

  void setHead(int head, Damage damage) {
    bench.say("head", head, damage);
    if (bench.setUp(() -> bench.drive.damage().setHead(head, kindOf(damage)))) {
      drive.surface.heads.put(head, damage);
    }
  }

  void reassign() {
    List<Integer> lbas =
        IntStream.range(0, 1 + draw.random.nextInt(4))
            .map(
                i ->
                    draw.oneIn(2)
                        ? draw.lba()
                        : drive.surface.nextFlawed(draw.lba(), drive.capacity))
            .distinct()
            .boxed()
            .toList();
    bench.say(lbas);
    Reply reply =
        bench.send(
            "07",
            "0000 %04x".formatted(4 * lbas.size())
                + lbas.stream().map("%08x"::formatted).collect(Collectors.joining()));
    int done = lbas.size();
    if (reply.is("0[34]/32/00")) {
      done = lbas.indexOf(reply.sense().getInt(8));
      Mismatch.unless(done >= 0 && bench.sight().sparesLeft() == 0, "it stopped with spares left");
    } else {
      reply.expect(null);
    }
    List<Integer> named = lbas.subList(0, done);
    boolean surely = !reply.cutShort();
    for (int lba : named.stream().flatMapToInt(drive::sectorWith).distinct().toArray()) {
      boolean onFlaw = drive.surface.flawUnder(lba) == Damage.UNREADABLE;
      boolean marked = drive.blocks.markOf(lba) != Sight.Mark.NONE;
      if (!named.contains(lba)) {
        if (onFlaw && !marked) {
          drive.blocks.mark(lba, Sight.Mark.UNREADABLE, surely);
        }
      } else if (onFlaw || marked || !drive.contentOf(lba).written) {
        drive.zero(lba, surely);
      }
      if (surely) {
        drive.surface.mustMove(lba);
      } else {
        drive.surface.mayMove(lba);
      }
    }
  }

  /** READ DEFECT DATA, as physical sectors. */
  void readGrownList() {
    Reply reply = bench.send("37 00 0d 00000000 ffff", new byte[0], 0xFFFF);
    if (reply.succeeds()) {
      int sectorBytes = drive.blockSize() * drive.sectorBlocks(drive.blockSize());
      ByteBuffer wanted = ByteBuffer.allocate(8 * drive.surface.grownSectors().size());
      drive.surface.grownSectors().stream()
          .sorted(Comparator.comparingLong(Extent::from))
          .forEach(
              sector ->
                  wanted
                      .putInt(sector.cylinder() << 8 | sector.head())
                      .putInt(sector.offset() / sectorBytes));
      Mismatch.unless(
          reply.data().position(4).equals(wanted.flip()),
          "READ DEFECT DATA gives another list than the drive uses");
    }
  }

  /**
   * An extended self-test in the foreground fails if, and only if, it meets a block that it cannot
   * read.
   */
  void selfTest() {
    boolean fails =
        IntStream.range(0, drive.capacity)
            .anyMatch(
                lba ->
                    drive.surface.headOver(lba) == Damage.UNREADABLE
                        || drive.blocks.markOf(lba) == Sight.Mark.UNREADABLE
                        || (drive.blocks.markOf(lba) == Sight.Mark.NONE
                            && drive.surface.flawUnder(lba) == Damage.UNREADABLE));
    bench.send("1d c0").expect(fails ? "04/3E/03" : null);
  }

  private void setFlaw(int lba, Damage damage) {
    drive.surface.setFlaw(lba, damage);
    drive.sectorWith(lba).forEach(drive.health.pending::remove);
  }
}
