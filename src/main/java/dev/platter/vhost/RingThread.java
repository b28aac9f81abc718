package dev.platter.vhost;

import dev.platter.linux.BusErrors;
import dev.platter.linux.EventFd;
import dev.platter.linux.Poller;
import java.io.IOException;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Owns a running queue: polls while there is work, spins briefly, then sleeps until a kick. */
final class RingThread {

  static final String NO_PAGE =
      "the host has no page for the ring; check that the file behind guest memory is whole";

  private static final long SPIN_NANOS = 50_000;

  private final Vring vring;
  private final Virtqueue queue;
  private final QueueHandler handler;
  private final EventFd kick;
  private final EventFd wakeUp;
  private final Poller poller;
  private final Queue<CompletableFuture<Boolean>> waiters = new ConcurrentLinkedQueue<>();
  private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
  private volatile boolean stopping;

  RingThread(Vring vring, Virtqueue queue, QueueHandler handler, EventFd kick) throws IOException {
    this.vring = vring;
    this.queue = queue;
    this.handler = handler;
    this.kick = kick;
    wakeUp = EventFd.create();
    poller = new Poller(kick.descriptor(), wakeUp.descriptor());
  }

  void start() {
    Thread thread = new Thread(this::run, "vhost-ring-" + queue.index());
    thread.setDaemon(true);
    thread.start();
  }

  /** Returns once the thread has touched guest memory for the last time. */
  void stop() {
    stopping = true;
    wake();
    ended.join();
  }

  void wake() {
    wakeUp.signal();
  }

  void awaitPoll() {
    CompletableFuture<Boolean> polled = new CompletableFuture<>();
    waiters.add(polled);
    // Either the thread finds the waiter on its way out, or we find that it is leaving.
    if (!stopping) {
      wake();
      polled.join();
    }
  }

  private void run() {
    try (wakeUp) {
      BusErrors.watchThisThread();
      try {
        serve();
      } finally {
        BusErrors.check();
      }
    } catch (IOException | Virtqueue.BrokenException | InternalError e) {
      String cause = e instanceof InternalError ? NO_PAGE : e.getMessage();
      vring
          .log()
          .failures
          .write("queue " + queue.index() + " stopped until the guest resets it: " + cause);
      vring.error().signal();
    } catch (RuntimeException | Error e) {
      queue.reportBug("stopped until the guest resets it", e);
      vring.error().signal();
    } finally {
      stopping = true;
      waiters.forEach(waiter -> waiter.complete(false));
      ended.complete(true);
    }
  }

  private void serve() throws IOException {
    queue.suppressKicks();
    long lastWork = System.nanoTime();
    while (!stopping) {
      if (poll()) {
        lastWork = System.nanoTime();
      } else if (System.nanoTime() - lastWork < SPIN_NANOS) {
        Thread.onSpinWait();
      } else {
        sleep();
        lastWork = System.nanoTime();
      }
    }
    queue.requestKicks();
  }

  private boolean poll() {
    CompletableFuture<Boolean> waiter = waiters.peek();
    queue.beginPoll(vring.isEnabled());
    boolean worked = handler.poll();
    if (queue.endPoll()) {
      vring.call().signal();
      BusErrors.afterWaiting();
    }
    if (waiter != null) {
      waiters.remove().complete(true);
    }
    return worked || waiter != null;
  }

  private void sleep() throws IOException {
    queue.requestKicks();
    // A chain added just before the request became visible comes without a kick.
    if (!poll()) {
      poller.await();
      BusErrors.afterWaiting();
      if (poller.isReady(0) && !kick.clear()) {
        throw new IOException("its kick descriptor is not an eventfd");
      }
      if (poller.isReady(1)) {
        wakeUp.clear();
      }
    }
    queue.suppressKicks();
  }
}
