package dev.platter.scsi.dispatch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.scsi.Exchange;
import dev.platter.scsi.Nexus.Function;
import dev.platter.scsi.Nexus.Response;
import dev.platter.scsi.TargetFixture;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The drive while a format of 100 seconds runs. */
class RunningFormatTest extends TargetFixture {
  @BeforeEach
  void slowDown() throws IOException {
    restart(false, Duration.ofSeconds(100));
  }

  @Test
  void immedReportsProgressBothWays() throws InterruptedException {
    CountDownLatch resized = new CountDownLatch(1);
    nexus.onCapacityChange(resized::countDown);
    selectCapacity(0, 520).isGood();
    send("04 18 00 00 00 00", "00 02 0000").isGood();
    for (String progress : List.of("0000", "4000", "8000", "C000")) {
      ticker.awaitSleeper();
      String sense = "70 00 02 00000000 0A 00000000 04 04 00 80" + progress;
      send(TEST_UNIT_READY).hasSense(sense);
      send(REQUEST_SENSE).returns(sense);
      send("03 01 00 00 FC 00").returns("72 02 04 04 000000 08 02 06 0000 80" + progress + "00");
      assertThat(resized.getCount()).isOne();
      ticker.advance(Duration.ofSeconds(25));
    }
    resized.await();
    send(TEST_UNIT_READY).isGood();
    send(READ_CAPACITY).returns("000007DF 00000208");
  }

  @Test
  void withoutImmedTheCommandIsHeldWhileOthersAreAnswered() {
    Exchange format = send("04 00 00 00 00 00");
    send("12 00 00 0024 00").isGood();
    send("A0 00 00 000000 00000010 00 00").isGood();
    for (String cdb :
        List.of(READ_FIRST_BLOCK, READ_CAPACITY, READ_GROWN_LBAS, "04 00 00 00 00 00")) {
      send(cdb).endsWith("02/04/04");
    }
    assertThat(nexus.manage(Function.QUERY_TASK, 0, Exchange.TAG)).isEqualTo(Response.SUCCEEDED);
    assertThat(nexus.manage(Function.QUERY_TASK, 0, 99)).isEqualTo(Response.COMPLETE);
    assertThat(nexus.manage(Function.ABORT_TASK, 0, 99)).isEqualTo(Response.COMPLETE);
    assertThat(settledNexus().manage(Function.ABORT_TASK_SET, 0, 0)).isEqualTo(Response.COMPLETE);
    assertThat(format.hasEnded()).isFalse();
    ticker.advance(Duration.ofSeconds(100));
    format.isGood();
    send(TEST_UNIT_READY).isGood();
  }

  @ParameterizedTest
  @EnumSource(names = {"ABORT_TASK", "ABORT_TASK_SET", "CLEAR_TASK_SET"})
  void anAbortEndsTheCommandButNotTheFormat(Function function) {
    Exchange format = send("04 00 00 00 00 00");
    assertThat(nexus.manage(function, 0, Exchange.TAG)).isEqualTo(Response.COMPLETE);
    assertThat(format.hasEnded()).isTrue();
    assertThat(nexus.manage(Function.QUERY_TASK_SET, 0, 0)).isEqualTo(Response.COMPLETE);
    send(TEST_UNIT_READY).endsWith("02/04/04");
    ticker.advance(Duration.ofSeconds(100));
    while (!send(TEST_UNIT_READY).outcome().equals("GOOD")) {
      Thread.onSpinWait();
    }
    format.endsWith("ABORTED");
  }

  @Test
  void aResetLeavesTheFormatCorrupt() {
    Exchange format = send("04 00 00 00 00 00");
    assertThat(nexus.manage(Function.LOGICAL_UNIT_RESET, 0, 0)).isEqualTo(Response.COMPLETE);
    assertThat(format.hasEnded()).isTrue();
    format.endsWith("RESET");
    send(TEST_UNIT_READY).endsWith("06/29/03");
    send(TEST_UNIT_READY).endsWith("03/31/00");
  }

  @Test
  void anInterruptedFormatIsRememberedAndCuredByAnother() throws IOException {
    send("04 18 00 00 00 00", "00 02 0000").isGood();
    restart();
    send(READ_FIRST_BLOCK).endsWith("03/31/00");
    // sg_format gives up unless this works.
    send("5A 00 01 00 000000 00FC 00").isGood();
    send("04 00 00 00 00 00").isGood();
    send(READ_FIRST_BLOCK).isGood();
  }
}
