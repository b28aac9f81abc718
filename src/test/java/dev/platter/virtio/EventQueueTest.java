package dev.platter.virtio;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.vhost.DriverRing;
import dev.platter.vhost.DriverRing.Buffer;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class EventQueueTest extends AdapterFixture {
  private DriverRing events;
  private Buffer buffer;

  @BeforeEach
  void startEvents() throws IOException {
    events = startRing(1);
    buffer = writable(16);
  }

  private void assertCapacityEvent() throws IOException {
    assertThat(events.take().length()).isEqualTo(16);
    assertThat(contents(buffer)).isEqualTo(hex("03000000 0101000000000000 2a090000"));
  }

  @Test
  void announcesNewCapacityOnce() throws IOException {
    events.add(List.of(buffer));
    events.add(List.of(writable(16)));
    nexus.capacityListener.run();
    assertCapacityEvent();
    assertThat(events.stop()).isEqualTo(1);
  }

  @Test
  void waitsForAUsableBuffer() throws IOException {
    nexus.capacityListener.run();
    events.add(List.of(writable(15)));
    assertThat(events.take().length()).isZero();
    events.add(List.of(buffer));
    assertCapacityEvent();
  }

  @Test
  void waitsOutAPause() throws IOException {
    events.add(List.of(buffer));
    int base = events.stop();
    nexus.capacityListener.run();
    assertThat(events.hasUsed()).isFalse();
    events.start(base);
    assertCapacityEvent();
  }
}
