package dev.platter.linux;

import java.io.IOException;
import jnr.ffi.Memory;
import jnr.ffi.Pointer;
import jnr.ffi.Runtime;
import jnr.ffi.annotations.In;
import org.jspecify.annotations.Nullable;

/** The C library, with the constants and layouts of 64-bit Linux on x86 and Arm. */
final class LibC {
  static final int EINTR = 4;
  static final int EAGAIN = 11;
  static final int ECONNRESET = 104;
  static final int ECONNREFUSED = 111;
  static final int O_NONBLOCK = 0x800;
  static final int O_CLOEXEC = 0x80000;

  static final Calls CALLS = NativeLibrary.load(Calls.class);
  private static final Runtime RUNTIME = Runtime.getRuntime(CALLS);

  /** Public only because JNR implements it from another class loader. */
  public interface Calls {
    int open(@In byte[] path, int flags);

    int close(int fd);

    int fcntl(int fd, int command, int argument);

    int killpg(int group, int signal);

    int eventfd(int initial, int flags);

    long read(int fd, Pointer buffer, long count);

    int eventfd_write(int fd, long value);

    int poll(Pointer fds, long count, int timeout);

    // JNR-FFI 2.3 mis-calls mmap when the address and the result are declared as long.
    Pointer mmap(@Nullable Pointer address, long size, int protection, int flags, int fd, long at);

    Pointer mremap(Pointer address, long oldSize, long newSize, int flags, Pointer newAddress);

    int munmap(Pointer address, long size);

    long pthread_self();

    long syscall(long number, long a, long b, long c, long d, long e, long f);

    int accept4(int fd, @Nullable Pointer address, @Nullable Pointer length, int flags);

    int setsockopt(int fd, int level, int name, Pointer value, int length);

    int getsockopt(int fd, int level, int name, Pointer value, Pointer length);

    long recvmsg(int fd, Pointer message, int flags);

    long sendmsg(int fd, Pointer message, int flags);

    int memfd_create(String name, int flags);

    int ftruncate(int fd, long size);

    String strerror(int errno);
  }

  private LibC() {}

  /** Zeroed native memory that the garbage collector frees. */
  static Pointer allocate(int bytes) {
    return Memory.allocateDirect(RUNTIME, bytes, true);
  }

  static int errno() {
    return RUNTIME.getLastError();
  }

  /** Describes the failure of this thread's last call. */
  static IOException failure(String call) {
    return new IOException(call + ": " + CALLS.strerror(errno()));
  }

  static int check(int result, String call) throws IOException {
    if (result < 0) {
      throw failure(call);
    }
    return result;
  }
}
