package dev.platter.linux;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import jnr.ffi.LibraryLoader;
import jnr.ffi.Platform;

/** Loads the C library through JNR, which must first unpack a library of its own and run it. */
final class NativeLibrary {
  private static final String EXTRACT_FOLDER = "jffi.extract.dir";

  private NativeLibrary() {}

  /** Tells JNR where to unpack, unless the user has. */
  static synchronized void prepare() {
    if (System.getProperty(EXTRACT_FOLDER) == null) {
      System.setProperty(EXTRACT_FOLDER, findFolder());
    }
  }

  static <T> T load(Class<T> calls) {
    prepare();
    return LibraryLoader.create(calls).load(Platform.getNativePlatform().getStandardCLibraryName());
  }

  /** A hardened host mounts /tmp with noexec. */
  private static String findFolder() {
    List<String> folders =
        Stream.of(
                System.getProperty("java.io.tmpdir"),
                System.getenv("TMPDIR"),
                System.getenv("XDG_RUNTIME_DIR"),
                "/var/tmp",
                "/dev/shm",
                System.getenv("STATE_DIRECTORY"),
                System.getenv("HOME"))
            .filter(folder -> folder != null && folder.startsWith("/"))
            .distinct()
            .toList();
    return folders.stream()
        .filter(NativeLibrary::allowsPrograms)
        .findFirst()
        .orElseThrow(
            () ->
                new UnsatisfiedLinkError(
                    "cannot unpack a native library into any of "
                        + String.join(", ", folders)
                        + "; set TMPDIR to a folder that is writable and not mounted noexec"));
  }

  private static boolean allowsPrograms(String folder) {
    // Files.createTempFile would cost the start of every command a SecureRandom.
    Path probe =
        Path.of(folder, ".platter" + Long.toHexString(ThreadLocalRandom.current().nextLong()));
    try {
      Files.createFile(
          probe,
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
      try {
        return Files.isExecutable(probe) && new File(folder).getUsableSpace() > 1 << 20;
      } finally {
        Files.delete(probe);
      }
    } catch (IOException e) {
      return false;
    }
  }
}
