package dev.platter.fault;

import dev.platter.runtime.Scheduler;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.ForwardingNexus;
import dev.platter.scsi.ForwardingTask;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import dev.platter.scsi.dispatch.Target;
import dev.platter.scsi.task.QueuedTask;
import dev.platter.scsi.task.Wait;
import dev.platter.scsi.unit.Spindle;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A nexus that applies the fault rules to each command before it reaches the target. */
final class FaultyNexus extends ForwardingNexus {
  private static final int START_STOP_UNIT = 0x1B;
  private static final Duration SILENCE_CHECKS = Duration.ofMillis(100);

  private final FaultInjector faults;
  private final Target target;
  private final NexusId id;
  private final Scheduler scheduler;

  FaultyNexus(FaultInjector faults, Target target, Nexus nexus, NexusId id, Scheduler scheduler) {
    super(nexus);
    this.id = id;
    this.faults = faults;
    this.target = target;
    this.scheduler = scheduler;
  }

  @Override
  public void submit(Task task) {
    Supplier<@Nullable FaultRule> rule = ruleFor(task);
    if (rule == null) {
      nexus.submit(task);
    } else {
      apply(rule, task);
    }
  }

  /** Those on which no rule fires go on together. */
  @Override
  public void submitAll(Task[] tasks, int from, int to) {
    int first = from;
    for (int i = from; i < to; i++) {
      Supplier<@Nullable FaultRule> rule = ruleFor(tasks[i]);
      if (rule != null) {
        nexus.submitAll(tasks, first, i);
        first = i + 1;
        try {
          apply(rule, tasks[i]);
        } catch (RuntimeException | Error e) {
          tasks[i].abandon(e);
        }
      }
    }
    nexus.submitAll(tasks, first, to);
  }

  @Override
  public boolean answersPing() {
    return faults.fire(
            rule -> rule.effect() instanceof Effect.IgnoredPing && rule.origin().test(id))
        == null;
  }

  @Override
  public void schedule(
      Nexus.Function function, int lun, long tag, Consumer<Supplier<Response>> whenDue) {
    Effect.OnManagement.Kind kind = Effect.OnManagement.Kind.of(function);
    FaultRule rule =
        faults.fire(
            each ->
                each.effect() instanceof Effect.OnManagement on
                    && on.kind() == kind
                    && each.origin().test(id));
    boolean fails = rule != null && ((Effect.OnManagement) rule.effect()).fails();
    nexus.schedule(
        function,
        lun,
        tag,
        call -> {
          Runnable due =
              () -> afterSilence(() -> whenDue.accept(fails ? () -> Response.REJECTED : call));
          if (rule == null || rule.delay().isZero()) {
            due.run();
          } else {
            scheduler.after(rule.delay(), due);
          }
        });
  }

  @Override
  public void abortOrphans() {
    faults.noteOrphans(nexus::abortOrphans);
  }

  /**
   * Null for a command that just goes on. One that may have to wait, or find no room, meets the
   * rules only in its turn, so that each hit has its effect.
   */
  private @Nullable Supplier<@Nullable FaultRule> ruleFor(Task task) {
    if (faults.isSwitchedOff()) {
      return () -> null;
    }
    if (!target.unit().tasks().isOpen() || task.attribute() != Task.Attribute.SIMPLE) {
      return () -> faults.index().fire(task, id);
    }
    FaultRule rule = faults.index().fire(task, id);
    return rule == null && !waitsForSpindle(task) ? null : () -> rule;
  }

  private void apply(Supplier<@Nullable FaultRule> rule, Task arrived) {
    Task task = nexus.enter(arrived);
    QueuedTask queued = task.layer(QueuedTask.class);
    if (queued != null) {
      queued.run(() -> applyInTurn(rule, task, queued));
    } else if (!faults.isSwitchedOff()) {
      nexus.submit(task);
    }
  }

  private void applyInTurn(Supplier<@Nullable FaultRule> rule, Task task, QueuedTask queued) {
    if (faults.isSwitchedOff()) {
      queued.await(Wait.LOST, task);
    } else if (queued.takeTurn(() -> applyInTurn(rule, task, queued))) {
      FaultRule fired = rule.get();
      if (fired == null) {
        pass(task);
      } else {
        strike(fired, task, queued);
      }
    }
  }

  private void strike(FaultRule rule, Task task, QueuedTask queued) {
    Effect.Hit hit =
        new Effect.Hit(
            rule,
            task,
            target.table().find(task.cdb()),
            target.unit(),
            this::pass,
            () -> queued.hold(Wait.LOST, task, rule.id(), null));
    Runnable effect = () -> ((Effect.OnCommand) rule.effect()).action().accept(hit);
    if (!rule.holds() && rule.delay().isZero()) {
      effect.run();
      return;
    }
    queued.hold(Wait.RULE, task, rule.id(), effect);
    // The rule may have been cleared since it fired, and then nobody would release the command.
    if (!faults.has(rule.id())) {
      queued.release(Wait.RULE);
    } else if (!rule.holds()) {
      releaseAfter(rule.delay(), queued, Wait.RULE);
    }
  }

  private void pass(Task task) {
    nexus.submit(waitsForSpindle(task) ? endingWhenReady(task) : task);
  }

  private static boolean waitsForSpindle(Task task) {
    return task.cdb()[0] == START_STOP_UNIT && !Bytes.bit(task.cdb(), 1, 0); // IMMED
  }

  private Task endingWhenReady(Task task) {
    return new ForwardingTask(task) {
      @Override
      public void complete(int status, byte[] sense, int transferred) {
        Spindle spindle = target.unit().spindle();
        Duration left =
            status == Status.GOOD && !target.unit().power().isStopped()
                ? spindle.timeUntilReady()
                : Duration.ZERO;
        if (left.isZero()) {
          task.complete(status, sense, transferred);
        } else {
          QueuedTask queued = QueuedTask.of(task);
          queued.hold(Wait.SPIN_UP, task, 0, () -> task.complete(status, sense, transferred));
          releaseAfter(left, queued, Wait.SPIN_UP);
        }
      }
    };
  }

  /**
   * The timer holds it weakly, or a guest could fill the heap with aborted commands that have long
   * delays.
   */
  private void releaseAfter(Duration time, QueuedTask queued, Wait what) {
    WeakReference<QueuedTask> weak = new WeakReference<>(queued);
    scheduler.after(
        time, () -> Optional.ofNullable(weak.get()).ifPresent(task -> task.release(what)));
  }

  private void afterSilence(Runnable work) {
    if (faults.isSilent(id)) {
      scheduler.after(SILENCE_CHECKS, () -> afterSilence(work));
    } else {
      work.run();
    }
  }
}
