package dev.platter.linux;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** JNR can mis-call a function without any error, so each binding meets the kernel here. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class BindingsTest {
  private static final int PID = (int) ProcessHandle.current().pid();

  @Test
  void eventFdCountsSignalsAndWakesPoll() throws IOException {
    try (EventFd quiet = EventFd.create();
        EventFd loud = EventFd.create()) {
      loud.signal();
      loud.signal();
      Poller poller = new Poller(quiet.descriptor(), loud.descriptor());
      poller.await();
      assertThat(poller.isReady(0)).isFalse();
      assertThat(poller.isReady(1)).isTrue();
      assertThat(Peer.count(loud)).isEqualTo(2);
      loud.signal();
      assertThat(loud.clear()).isTrue();
      assertThat(Peer.count(loud)).isZero();
    }
  }

  @Test
  void adoptedEventFdDoesNotBlock() {
    try (EventFd adopted = EventFd.adopt(new Descriptor(LibC.CALLS.eventfd(0, 0)))) {
      assertThat(adopted.clear()).isTrue();
    }
  }

  @Test
  void mappingWritesThroughBeyondFourGibibytes() throws IOException {
    try (Descriptor file = Peer.memory(6L << 30);
        FileChannel channel = FileChannel.open(file.path())) {
      String inode = " " + Files.getAttribute(file.path(), "unix:ino") + " ";
      try (MappedFile memory = MappedFile.map(file)) {
        memory.window(5L << 30, 2).putShort(0, (short) 0x0201);
        assertThat(Files.readString(Path.of("/proc/self/maps"))).contains(inode);
        assertThatThrownBy(() -> memory.window((6L << 30) - 1, 2))
            .isInstanceOf(IndexOutOfBoundsException.class);
      }
      assertThat(Files.readString(Path.of("/proc/self/maps"))).doesNotContain(inode);
      ByteBuffer read = ByteBuffer.allocate(2);
      channel.read(read, 5L << 30);
      assertThat(read.array()).containsExactly(1, 2);
    }
  }

  @Test
  void failedMappingNamesTheError() {
    try (Descriptor empty = Peer.memory(0)) {
      assertThatThrownBy(() -> MappedFile.map(empty)).hasMessageStartingWith("mmap: ");
    }
  }

  @Test
  void socketCarriesBytesAndDescriptors() throws IOException {
    int[] pair = Peer.socketPair();
    try (Descriptor near = new Descriptor(pair[0]);
        Descriptor file = Peer.memory(1234)) {
      UnixSocket socket = new UnixSocket(near);
      assertThat(socket.isValid()).isTrue();
      assertThat(socket.isListening()).isFalse();
      socket.identifySenders();
      assertThat(new UnixSocket(file).isValid()).isFalse();

      ByteBuffer bytes = ByteBuffer.allocate(4);
      List<Descriptor> passed = new ArrayList<>();
      try (Descriptor far = new Descriptor(pair[1])) {
        Peer.send(far.number(), new byte[] {1, 2}, file, file, file);
        new UnixSocket(far).send(new byte[] {3});
      }
      while (socket.receive(bytes, passed)) {
        assertThat(socket.senderPid()).isEqualTo(PID);
        assertThat(bytes.hasRemaining()).isTrue();
      }
      assertThat(bytes.array()).containsExactly(1, 2, 3, 0);
      assertThat(passed).hasSize(3);
      assertThat(Files.size(passed.get(2).path())).isEqualTo(1234);
      passed.forEach(Descriptor::close);
      assertThatThrownBy(() -> socket.send(new byte[1])).hasMessageStartingWith("send: ");
    }
  }

  @Test
  void gatheredPagesAreTheSameMemoryInAnotherOrder() throws IOException {
    int page = MappedFile.PAGE_BYTES;
    try (Descriptor file = MappedFile.createFile(3L * page);
        MappedFile whole = MappedFile.map(file)) {
      try (MappedFile gathered =
          MappedFile.gather(List.of(whole.window(2L * page, page), whole.window(0, page)))) {
        gathered.window(page - 1, 2).put(new byte[] {1, 2});
      }
      assertThat(List.of(whole.window(3L * page - 1, 1).get(), whole.window(0, 1).get()))
          .containsExactly((byte) 1, (byte) 2);
    }
  }
}
