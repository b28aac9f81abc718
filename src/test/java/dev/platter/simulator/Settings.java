package dev.platter.simulator;

import dev.platter.scsi.Nexus;
import dev.platter.simulator.expected.ExpectedDrive;
import dev.platter.simulator.expected.Mismatch;
import java.nio.ByteBuffer;
import java.util.List;

/** The steps that change a setting or the capacity, and the resets that take them back. */
record Settings(Bench bench, ExpectedDrive drive, Draw draw) {
  /** Turns AWRE, ARRE or WCE over, and may save it. */
  void changeMode() {
    int page = Draw.one(draw.random, 0x01, 0x01, 0x08);
    int bit = page == 0x08 ? 2 : 6 + draw.random.nextInt(2);
    boolean was = bench.modeBit(page, 2, bit);
    ByteBuffer reply = bench.ask("1a 08 %02x 00 ff".formatted(page), 255).data();
    byte[] list = new byte[reply.capacity()];
    reply.get(4, list, 4, list.length - 4);
    list[4] &= 0x3F;
    list[6] ^= (byte) (1 << bit);
    bench.say(page == 0x08 ? "WCE" : bit == 7 ? "AWRE" : "ARRE", was ? "off" : "on");
    Reply selected =
        bench.send(
            "15 %02x 0000 %02x".formatted(draw.oneIn(2) ? 0x11 : 0x10, list.length), list, 0);
    if (!(bench.blueprint.isPicky() && selected.is("05/2[46]/00")) && selected.succeeds()) {
      Mismatch.unless(bench.modeBit(page, 2, bit) != was, "the bit has not changed");
      if (page == 0x08 && was) {
        drive.flush();
      }
    }
  }

  /** By MODE SELECT, or SET MAX ADDRESS. */
  void clip() {
    int most = drive.maxBlocks(drive.blockSize());
    int blocks = draw.oneIn(2) ? most : most - draw.random.nextInt(most / 2);
    boolean lasts = !bench.blueprint.isAta() || draw.oneIn(2);
    bench.say(blocks, lasts ? "for good" : "until the power goes");
    Reply reply;
    if (bench.blueprint.isAta()) {
      if (!bench.send(Cdbs.ata(0x27, 0, 0, 0, false)).isGood()) {
        return;
      }
      reply = bench.send(Cdbs.ata(0x37, 0, lasts ? 1 : 0, blocks - 1, false));
      if (lasts && reply.is("05/21/00")) {
        return; // the second since a reset
      }
    } else {
      reply = select(blocks, drive.blockSize());
    }
    if (!reply.succeeds()) {
      drive.otherCapacity = lasts ? blocks : 0;
      return;
    }
    if (blocks != drive.capacity) {
      bench.oweCapacityChange();
    }
    drive.capacity = blocks;
    drive.savedCapacity = lasts ? blocks : drive.savedCapacity;
  }

  Reply select(int blocks, int blockSize) {
    return bench.send("15 10 0000 0c", "00000008 %08x %08x".formatted(blocks, blockSize));
  }

  void reset() {
    Nexus.Function function =
        draw.one(
            List.of(
                Nexus.Function.LOGICAL_UNIT_RESET,
                Nexus.Function.TARGET_WARM_RESET,
                Nexus.Function.TARGET_COLD_RESET));
    bench.say(function);
    bench.attempt(() -> bench.nexus().manage(function, 0, 0));
    bench.oweAll("06/29/0.");
  }

  void cutPower() {
    double probability = draw.share();
    bench.say("losing", probability);
    boolean whole = bench.attempt(() -> bench.target.cutPower(probability, draw.random.nextLong()));
    if (bench.blueprint.volatileCache && probability > 0) {
      drive.loseCache(whole);
    }
    drive.capacity = drive.savedCapacity;
    drive.lookAtAll();
    bench.oweAll("06/29/01");
  }
}
