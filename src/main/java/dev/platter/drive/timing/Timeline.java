package dev.platter.drive.timing;

import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.function.DoubleConsumer;

/**
 * What is going to happen, in the order of its times. Each event is told its own time, however late
 * it runs.
 */
final class Timeline {
  private record Event(double nanos, long number, DoubleConsumer action) {}

  private final PriorityQueue<Event> events =
      new PriorityQueue<>(
          Comparator.comparingDouble(Event::nanos).thenComparingLong(Event::number));
  private long count;

  /** Returns the number of the event. */
  long at(double nanos, DoubleConsumer action) {
    events.add(new Event(nanos, count, action));
    return count++;
  }

  void cancel(long number) {
    events.removeIf(event -> event.number() == number);
  }

  /** Runs all that is due, and returns the time of the next event; infinity for none. */
  double runUntil(double nanos) {
    while (!events.isEmpty() && events.element().nanos() <= nanos) {
      Event event = events.remove();
      event.action().accept(event.nanos());
    }
    return events.isEmpty() ? Double.POSITIVE_INFINITY : events.element().nanos();
  }
}
