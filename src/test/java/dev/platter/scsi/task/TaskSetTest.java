package dev.platter.scsi.task;

import static dev.platter.scsi.Task.Attribute.HEAD_OF_QUEUE;
import static dev.platter.scsi.Task.Attribute.ORDERED;
import static dev.platter.scsi.Task.Attribute.SIMPLE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.platter.fault.FaultFixture;
import dev.platter.scsi.DataBuffer;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.ForwardingTask;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Task;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Order, depth and task management, with commands that rules make wait. */
class TaskSetTest extends FaultFixture {
  private static final String HOLD_FIRST_WRITE = "opcode=write count=1 hold=true";

  @Test
  void anOrderedCommandWaitsForEarlierOnesAndHoldsUpLaterOnesButNoHeadOfQueue() {
    Nexus other = settled(faults.connect(new NexusId("other", 0)));
    rule(HOLD_FIRST_WRITE);
    Exchange first = write(0, A);
    Exchange ordered = submit(other, "28 00 00000000 00 0001", ORDERED, 1);
    Exchange later = submit(nexus, TEST_UNIT_READY, SIMPLE, 2);
    submit(nexus, TEST_UNIT_READY, HEAD_OF_QUEUE, 3).isGood();
    assertThat(reasons()).containsExactly("rule 1", "tag 7 of vhost", "tag 1 of other");

    faults.release(id -> true);
    first.isGood();
    ordered.returns(A);
    later.isGood();
  }

  @Test
  void anAbortOfTheFirstLetsTheNextGoOn() {
    rule(HOLD_FIRST_WRITE);
    Exchange first = write(0, A);
    Exchange ordered = submit(nexus, "28 00 00000000 00 0001", ORDERED, 1);

    nexus.manage(Nexus.Function.ABORT_TASK, 0, first.tag());
    first.endsWith("ABORTED");
    ordered.returns(ZEROS);
  }

  @Test
  void aRuleMeetsItsCommandInTurn() {
    rule(HOLD_FIRST_WRITE);
    write(0, A);
    Exchange flush = submit(nexus, "35", ORDERED, 1);
    rule("opcode=flush power-cut=true lose=0");
    assertThat(faults.list().get(1).hits()).isZero();

    faults.release(id -> true);
    flush.endsWith("RESET");
    send(TEST_UNIT_READY).endsWith("06/29/01");
    read(0, 1).returns(A);
  }

  @Test
  void aLostCommandHoldsUpNoOther() {
    rule("opcode=write drop=command");
    write(0, A);

    submit(nexus, "28 00 00000000 00 0001", ORDERED, 1).returns(ZEROS);
    assertThat(reasons()).containsExactly("an abort, as rule 1 has dropped it");
  }

  /** SPC-4, 7.5.8. The Control page of the 15K450 has a QUEUE ALGORITHM MODIFIER of zero. */
  @ParameterizedTest
  @CsvSource({"generic, false", "hitachi-15k450, true"})
  void aWritePassesAHeldOneOfItsBlocksUnlessReorderingIsRestricted(String model, boolean restricted)
      throws IOException {
    powerOn(model);
    assertThat(send("1a 08 0a 00 ff").data()[4 + 3] >> 4).isEqualTo(restricted ? 0 : 1);
    rule(HOLD_FIRST_WRITE);
    Exchange first = write(0, A);
    Exchange second = write(0, B);
    write(1, B).isGood();
    send("35").isGood();
    if (!restricted) {
      second.isGood();
    }

    faults.release(id -> true);
    first.isGood();
    second.isGood();
    read(0, 1).returns(restricted ? B : A);
  }

  @Test
  void beyondTheModelsDepthOnlyAnInitiatorWithoutACommandGetsIn() throws IOException {
    powerOn("hitachi-15k450");
    Nexus other = settled(faults.connect(new NexusId("other", 0)));
    rule("opcode=verify hold=true");
    IntStream.range(0, 128).forEach(tag -> submit(nexus, "2f", SIMPLE, tag));

    read(0, 1).endsWith("status 40");
    submit(other, TEST_UNIT_READY, SIMPLE, 1).isGood();
    nexus.manage(Nexus.Function.ABORT_TASK, 0, 0);
    read(0, 1).isGood();
  }

  @Test
  void clearingTheTaskSetTellsOnlyThoseWhoLostACommand() {
    Nexus loser = settled(faults.connect(new NexusId("loser", 0)));
    Nexus idle = settled(faults.connect(new NexusId("idle", 0)));
    rule("opcode=verify hold=true");
    List<Exchange> held = List.of(send("2f"), submit(loser, "2f", SIMPLE, 1));

    nexus.manage(Nexus.Function.CLEAR_TASK_SET, 0, 0);
    held.forEach(each -> each.endsWith("ABORTED"));
    assertThat(Stream.of(nexus, loser, idle))
        .map(each -> submit(each, TEST_UNIT_READY, SIMPLE, 2).outcome())
        .containsExactly("GOOD", "06/2F/00", "GOOD");
  }

  /** SPC-4, 5.13.11.2.6. */
  @Test
  void preemptingItsOwnKeyAbortsTheSendersOtherCommands() {
    send("5f 00 00 0000 00000018", "%016x %016x %016x".formatted(0, 7, 0), 0).isGood();
    rule("opcode=verify hold=true");
    Exchange held = submit(nexus, "2f", SIMPLE, 1);

    send("5f 05 01 0000 00000018", "%016x %016x %016x".formatted(7, 7, 0), 0).isGood();
    held.endsWith("ABORTED");
    send(TEST_UNIT_READY).isGood();
  }

  @Test
  void aCommandThatIsAbortedAfterItsReleaseDoesNotRun() {
    rule(HOLD_FIRST_WRITE);
    List<Runnable> steps = new ArrayList<>();
    Exchange write = new Exchange(0, "2a 00 00000000 00 0001", A, 0);
    nexus.submit(
        new ForwardingTask(write) {
          @Override
          public void resume(Runnable step) {
            steps.add(step);
          }
        });
    faults.release(id -> true);
    assertThat(steps).hasSize(1);

    nexus.manage(Nexus.Function.ABORT_TASK_SET, 0, 0);
    steps.forEach(Runnable::run);
    write.endsWith("ABORTED");
    read(0, 1).returns(ZEROS);
  }

  @Test
  void aCommandThatMeetsABugLeavesTheSet() {
    Task broken =
        new ForwardingTask(new Exchange(0, "28 00 00000000 00 0001", "", 512).as(ORDERED, 1)) {
          @Override
          public DataBuffer dataIn() {
            throw new IllegalStateException("a bug");
          }
        };

    assertThatIllegalStateException().isThrownBy(() -> nexus.submit(broken));
    read(0, 1).isGood();
  }

  @Test
  void aSilentPortOfVhostUserKeepsCommandsAndFunctionsUntilTheRuleIsCleared() {
    rule("drop=all");
    Exchange read = read(0, 1);
    List<Nexus.Response> responses = new ArrayList<>();
    nexus.schedule(Nexus.Function.QUERY_TASK, 0, 1000, call -> responses.add(call.get()));
    List.copyOf(timers.values()).forEach(Runnable::run);
    assertThat(faults.release(id -> true)).isZero();
    assertThat(read.hasEnded()).isFalse();
    assertThat(responses).isEmpty();

    faults.clear(id -> true);
    List.copyOf(timers.values()).forEach(Runnable::run);
    read.isGood();
    assertThat(responses).containsExactly(Nexus.Response.COMPLETE);
  }

  /** With real threads, which the simulator lacks. */
  @Test
  void underAStormOfAbortsEachWriteEndsOnceAndHasLandedOnlyIfItWasGood() throws Exception {
    rule("opcode=write probability=0.3 hold=true");
    List<FutureTask<Void>> writers = new ArrayList<>();
    for (int lba = 0; lba < 3; lba++) {
      Nexus via = settled(faults.connect(new NexusId("writer" + lba, 0)));
      int own = lba;
      writers.add(new FutureTask<>(() -> writeAndReadBack(via, own), null));
      new Thread(writers.get(lba)).start();
    }
    for (Random random = new Random(1); !writers.stream().allMatch(Future::isDone); ) {
      faults.release(id -> true);
      if (random.nextBoolean()) {
        nexus.manage(Nexus.Function.CLEAR_TASK_SET, 0, 0);
      }
    }

    for (FutureTask<Void> writer : writers) {
      writer.get();
    }
  }

  private static void writeAndReadBack(Nexus via, int lba) {
    Random random = new Random(lba);
    byte landed = 0;
    for (int value = 1; value < 200; value++) {
      Exchange write =
          new Exchange(
                  0, "2a 00 %08x 00 0001".formatted(lba), "%02x".formatted(value).repeat(512), 0)
              .as(random.nextBoolean() ? SIMPLE : ORDERED, value);
      via.submit(via.enter(write));
      landed = write.outcome().equals("GOOD") ? (byte) value : landed;
      Exchange read;
      do {
        read = submit(via, "28 00 %08x 00 0001".formatted(lba), SIMPLE, 0);
      } while (!read.outcome().equals("GOOD"));
      assertThat(read.data()).containsOnly(landed);
    }
  }

  private List<String> reasons() {
    return target.unit().tasks().list(task -> true).stream().map(Waiting::reason).toList();
  }

  private static Nexus settled(Nexus other) {
    submit(other, TEST_UNIT_READY, SIMPLE, 0).endsWith("06/29/01");
    return other;
  }

  private static Exchange submit(Nexus via, String cdb, Task.Attribute attribute, long tag) {
    Exchange exchange = new Exchange(0, cdb, "", 512).as(attribute, tag);
    via.submit(exchange);
    return exchange;
  }
}
