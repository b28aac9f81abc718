package dev.platter.linux;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import jnr.ffi.LibraryLoader;
import jnr.ffi.Pointer;
import jnr.ffi.annotations.Out;

/** The system calls that only the other end of a vhost-user socket makes. */
public final class Peer {
  public interface Calls {
    int memfd_create(String name, int flags);

    int ftruncate(int fd, long size);

    int socketpair(int domain, int type, int protocol, @Out int[] fds);

    int socket(int domain, int type, int protocol);

    int connect(int fd, byte[] address, int length);

    int bind(int fd, byte[] address, int length);

    int listen(int fd, int backlog);

    long sendmsg(int fd, Pointer message, int flags);
  }

  private static final Calls CALLS = LibraryLoader.create(Calls.class).load("c");

  private Peer() {}

  public static Descriptor memory(long size) {
    int fd = CALLS.memfd_create("test-guest", 1);
    assertThat(CALLS.ftruncate(fd, size)).isZero();
    return new Descriptor(fd);
  }

  /** A file of 2 MiB pages, none of them reserved. */
  public static Descriptor hugePages(long size) {
    Descriptor file = new Descriptor(CALLS.memfd_create("test-guest", 1 | 4));
    truncate(file, size);
    return file;
  }

  public static void truncate(Descriptor file, long size) {
    assertThat(CALLS.ftruncate(file.number(), size)).isZero();
  }

  /** Maps a file copy-on-write, as QEMU does without share=on, and returns the address. */
  public static long mapPrivately(Descriptor file, long size) {
    return LibC.CALLS.mmap(null, size, 3, 2, file.number(), 0).address();
  }

  public static void unmap(long address, long size) {
    LibC.CALLS.munmap(Pointer.wrap(jnr.ffi.Runtime.getSystemRuntime(), address), size);
  }

  public static int[] socketPair() {
    int[] fds = new int[2];
    assertThat(CALLS.socketpair(1, 1, 0, fds)).isZero();
    return fds;
  }

  public static int connect(Path path) {
    int fd = CALLS.socket(1, 1, 0);
    assertThat(CALLS.connect(fd, address(path), 110)).isZero();
    return fd;
  }

  public static int listen(Path path) {
    int fd = CALLS.socket(1, 1, 0);
    assertThat(CALLS.bind(fd, address(path), 110)).isZero();
    assertThat(CALLS.listen(fd, 1)).isZero();
    return fd;
  }

  private static byte[] address(Path path) {
    return Arrays.copyOf(("\1\0" + path).getBytes(UTF_8), 110);
  }

  /** Sends bytes with SCM_RIGHTS, and says whether the other end was still there. */
  public static boolean send(int socket, byte[] bytes, Descriptor... passed) {
    int data = 88 + 4 * passed.length;
    Pointer block = LibC.allocate(data + bytes.length);
    block.putLong(16, block.address() + 56);
    block.putLong(24, 1);
    block.putLong(56, block.address() + data);
    block.putLong(64, bytes.length);
    block.put(data, bytes, 0, bytes.length);
    if (passed.length > 0) {
      block.putLong(32, block.address() + 72);
      block.putLong(40, data - 72);
      block.putLong(72, data - 72);
      block.putInt(80, 1);
      block.putInt(84, 1);
      for (int i = 0; i < passed.length; i++) {
        block.putInt(88 + 4L * i, passed[i].number());
      }
    }
    return CALLS.sendmsg(socket, block, 0x4000) == bytes.length;
  }

  /** Reads and resets an eventfd's counter. */
  public static long count(EventFd eventFd) {
    Pointer value = LibC.allocate(8);
    LibC.CALLS.read(eventFd.descriptor().number(), value, 8);
    return value.getLong(0);
  }

  public static long openEventFdsAndMemory() throws IOException {
    try (Stream<Path> links = Files.list(Path.of("/proc/self/fd"))) {
      return links.filter(Peer::isEventFdOrMemory).count();
    }
  }

  private static boolean isEventFdOrMemory(Path link) {
    try {
      return Files.readSymbolicLink(link).toString().matches(".*(eventfd|test-guest).*");
    } catch (IOException closedMeanwhile) {
      return false;
    }
  }
}
