package dev.platter.vhost;

/** The device's side of one queue. */
public interface QueueHandler {
  /**
   * Does the work that is waiting now, on the queue's own thread, and says whether there was any.
   * This is the only place where a device may pop, push or touch guest memory.
   */
  boolean poll();

  /** Says that the queue is gone for good, along with the chains that were not pushed. */
  default void detach() {}
}
