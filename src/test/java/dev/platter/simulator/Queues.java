package dev.platter.simulator;

import dev.platter.scsi.Exchange;
import dev.platter.scsi.ForwardingTask;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.Task;
import dev.platter.simulator.expected.ExpectedDrive;
import dev.platter.simulator.expected.ExpectedTasks;
import dev.platter.simulator.expected.ExpectedTasks.Attribute;
import dev.platter.simulator.expected.ExpectedTasks.Command;
import dev.platter.simulator.expected.Mismatch;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * The step in which several initiators have commands outstanding, with attributes and late data,
 * and manage them. It plays their transports, so a command goes on only when this lets it.
 */
final class Queues {
  /** A command at its transport. */
  private static final class Sent extends ForwardingTask {
    final Exchange exchange;
    final Queue<Runnable> steps = new ConcurrentLinkedQueue<>();

    /** Holds its reply, and the drive after it, to the model. */
    final Consumer<Supplier<Reply>> check;

    /** Null once its data has come. */
    Runnable delivery;

    Sent(Exchange exchange, Consumer<Supplier<Reply>> check) {
      super(exchange);
      this.exchange = exchange;
      this.check = check;
    }

    @Override
    public void resume(Runnable step) {
      steps.add(step);
    }

    /** Delivers its data, or runs the steps that it has. */
    void goOn() {
      Runnable data = delivery;
      delivery = null;
      if (data != null) {
        data.run();
      }
      for (Runnable step = steps.poll(); step != null; step = steps.poll()) {
        step.run();
      }
    }
  }

  private final Bench bench;
  private final ExpectedDrive drive;
  private final Draw draw;
  private final ExpectedTasks tasks = new ExpectedTasks();
  private final Map<Command, Sent> sent = new HashMap<>();
  private int lastTag;

  Queues(Bench bench, ExpectedDrive drive, Draw draw) {
    this.bench = bench;
    this.drive = drive;
    this.draw = draw;
  }

  void play() {
    for (int left = draw.random.nextInt(4, 24);
        (left > 0 || !sent.isEmpty()) && !bench.host.hasKilled();
        left--) {
      bench.say("\n   ");
      if (left > 0 && (sent.size() < 2 || draw.oneIn(2))) {
        arrive();
      } else if (left > 0 && draw.oneIn(3)) {
        manage();
      } else {
        goOn(draw.one(tasks.all()));
      }
      if (!bench.host.hasKilled()) {
        drive.settle(bench.sight());
        checkWaiting();
      }
    }
  }

  private void arrive() {
    List<Command> writes = tasks.all().stream().filter(Command::writes).toList();
    Command earlier = writes.isEmpty() || draw.oneIn(3) ? null : draw.one(writes);
    bench.sender =
        earlier == null || draw.oneIn(4)
            ? draw.random.nextInt(Bench.INITIATORS)
            : earlier.initiator();
    bench.readiness();
    Attribute attribute = draw.oneIn(4) ? draw.one(List.of(Attribute.values())) : Attribute.SIMPLE;
    int kind = draw.random.nextInt(6);
    Draw.Range range = kind == 0 ? new Draw.Range(0, 0) : rangeAfter(earlier, kind > 2);
    Command command =
        new Command(
            bench.sender,
            ++lastTag,
            attribute,
            kind > 2,
            range.lba(),
            range.end(),
            kind > 0 && drive.isSequential(range.lba()) ? range.lba() / drive.zoneBlocks() : -1);
    bench.say(
        "tag",
        lastTag,
        "from",
        bench.sender + ":",
        attribute,
        kind == 0 ? "FLUSH" : kind > 2 ? "WRITE" : "READ");
    Plan plan =
        kind == 0
            ? new Writes(bench, drive, draw).planFlush("35")
            : kind > 2
                ? new Writes(bench, drive, draw).planWrite(range)
                : new Reads(bench, drive, draw).planRead(range, failed -> {});
    Sent task =
        new Sent(
            plan.exchange().as(Task.Attribute.valueOf(attribute.name()), lastTag), plan.check());
    tasks.add(command);
    sent.put(command, task);
    Nexus nexus = bench.nexus();
    boolean isLate = draw.oneIn(2);
    Task entered = isLate ? nexus.enter(task) : task;
    task.delivery = () -> nexus.submit(entered);
    if (isLate) {
      bench.say(range, "is announced");
    } else {
      goOn(command);
    }
  }

  /** Often where an earlier write ends, if that is in a zone, or else on its blocks. */
  private Draw.Range rangeAfter(Command earlier, boolean writes) {
    if (earlier == null) {
      return writes ? draw.rangeToWrite() : draw.range();
    }
    int count = earlier.end() - earlier.lba();
    return writes && earlier.zone() >= 0 && earlier.end() + count <= drive.endOfZone(earlier.zone())
        ? new Draw.Range(earlier.end(), count)
        : new Draw.Range(earlier.end() - 1 - draw.random.nextInt(count), 1);
  }

  private void goOn(Command command) {
    Sent task = sent.get(command);
    bench.sender = command.initiator();
    bench.say("tag", command.tag());
    if (!tasks.mayRun(command)) {
      bench.say("must wait");
      task.goOn();
      return;
    }
    bench.readiness();
    tasks.remove(command);
    sent.remove(command);
    task.check.accept(() -> bench.finish(task.exchange, task::goOn));
  }

  private void manage() {
    bench.sender = draw.random.nextInt(Bench.INITIATORS);
    bench.readiness();
    int sender = bench.sender;
    int tag = draw.one(tasks.all()).tag();
    Predicate<Command> own = command -> command.initiator() == sender;
    Predicate<Command> named = own.and(command -> command.tag() == tag);
    bench.say("from", sender + ":");
    switch (draw.random.nextInt(10)) {
      case 0 -> query(Nexus.Function.QUERY_TASK, tag, named);
      case 1 -> query(Nexus.Function.QUERY_TASK_SET, tag, own);
      case 2 -> {
        perform(Nexus.Function.ABORT_TASK, tag);
        expectGone(named, "ABORTED");
      }
      case 3 -> {
        perform(Nexus.Function.ABORT_TASK_SET, tag);
        expectGone(own, "ABORTED");
      }
      case 4 -> {
        perform(Nexus.Function.CLEAR_TASK_SET, tag);
        tasks.all().stream()
            .filter(own.negate())
            .forEach(lost -> bench.owe(lost.initiator(), "06/2F/00"));
        expectGone(command -> true, "ABORTED");
      }
      case 5 -> {
        perform(Nexus.Function.NEXUS_RESET, tag);
        bench.owe(sender, "06/29/07");
        expectGone(own, "RESET");
      }
      case 6 ->
          preemptAndAbort(
              (sender + 1 + draw.random.nextInt(Bench.INITIATORS - 1)) % Bench.INITIATORS);
      case 7 -> {
        new Settings(bench, drive, draw).reset();
        expectGone(command -> true, "RESET");
      }
      case 8 -> flood();
      default -> {
        bench.say("a power cut");
        new Settings(bench, drive, draw).cutPower();
        expectGone(command -> true, "RESET");
      }
    }
  }

  /**
   * The sender fills the queue, and takes its commands back. Only an initiator with none has room.
   */
  private void flood() {
    int sender = bench.sender;
    int first = lastTag + 1;
    bench.say("a full queue");
    for (int room = bench.blueprint.model.capabilities().queueDepth() - sent.size();
        room > 0;
        room--) {
      Mismatch.unless(!announce().hasEnded(), "the queue is full with %s places left", room);
    }
    int last = lastTag;
    for (bench.sender = 0; bench.sender < Bench.INITIATORS; bench.sender++) {
      boolean hasSome =
          bench.sender == sender
              || tasks.all().stream().anyMatch(command -> command.initiator() == bench.sender);
      Exchange more = announce();
      Mismatch.unless(
          hasSome ? more.hasEnded() && more.outcome().equals("status 40") : !more.hasEnded(),
          "initiator %s meets a wrong depth",
          bench.sender);
      bench.nexus().manage(Nexus.Function.ABORT_TASK, 0, lastTag);
    }
    bench.sender = sender;
    IntStream.rangeClosed(first, last)
        .forEach(tag -> bench.nexus().manage(Nexus.Function.ABORT_TASK, 0, tag));
  }

  private Exchange announce() {
    Exchange exchange = new Exchange(0, "00", "", 0).as(Task.Attribute.SIMPLE, ++lastTag);
    bench.nexus().enter(exchange);
    return exchange;
  }

  private Nexus.Response perform(Nexus.Function function, int tag) {
    bench.say(function, "tag", tag);
    return bench.nexus().manage(function, 0, tag);
  }

  private void query(Nexus.Function function, int tag, Predicate<Command> about) {
    boolean found = perform(function, tag) == Nexus.Response.SUCCEEDED;
    Mismatch.unless(found == tasks.all().stream().anyMatch(about), "the query has found %s", found);
  }

  /** It leaves no key behind. */
  private void preemptAndAbort(int victim) {
    if (!bench.blueprint.model.offers(0x5F) || bench.syncsMayFail) {
      return;
    }
    int sender = bench.sender;
    bench.say("PREEMPT AND ABORT of", victim);
    reserveOut(victim, 0, 0, 0xB);
    reserveOut(sender, 0, 0, 0xA);
    reserveOut(sender, 5, 0xA, 0xB);
    reserveOut(sender, 3, 0xA, 0);
    bench.owe(victim, "06/2A/05");
    expectGone(command -> command.initiator() == victim, "ABORTED");
  }

  private void reserveOut(int initiator, int action, int ownKey, int otherKey) {
    bench.sender = initiator;
    bench.readiness();
    bench
        .ask(
            new Exchange(
                0,
                "5f %02x 01 0000 00000018".formatted(action),
                "%016x %016x %016x".formatted(ownKey, otherKey, 0),
                0))
        .expect(null);
  }

  /** Their data still comes, and their steps still run, which must change nothing. */
  private void expectGone(Predicate<Command> which, String outcome) {
    for (Command command : tasks.all().stream().filter(which).toList()) {
      Sent task = sent.remove(command);
      tasks.remove(command);
      Mismatch.unless(task.exchange.hasEnded(), "tag %s has not been aborted", command.tag());
      task.goOn();
      Mismatch.unless(
          task.exchange.outcome().equals(outcome),
          "tag %s has ended with %s",
          command.tag(),
          task.exchange.outcome());
    }
  }

  private void checkWaiting() {
    // This waits out any sync, so a command that has run has ended.
    bench.target.unit().exclusively(() -> {});
    for (Command command : tasks.all()) {
      Sent task = sent.get(command);
      Mismatch.unless(!task.exchange.hasEnded(), "tag %s has ended out of turn", command.tag());
      Mismatch.unless(
          !tasks.mayRun(command) || task.delivery != null || !task.steps.isEmpty(),
          "tag %s waits for nothing",
          command.tag());
    }
    Mismatch.unless(
        bench.target.unit().tasks().list(task -> true).size() == sent.size(),
        "the task set has other commands than those that wait");
  }
}
