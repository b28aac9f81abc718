package dev.platter.guest;

import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A test guest and its command, apart from its disks. It starts with the defaults of platter run.
 */
public final class GuestSpec {
  public int cpus = 1;
  public long mebibytes = 512;
  public @Nullable Path kernel;
  public @Nullable Path modules;
  public @Nullable Path share;
  public boolean hostRoot;
  public boolean udev;
  public List<String> kernelOptions = List.of();
  public @Nullable Integer gdbPort;
  public List<String> qemuArgs = List.of();
  public boolean coldBoot;

  /** The firmware boots the first disk, in place of a kernel. */
  public boolean bootsFromDisk;

  /** Zero for none. */
  public Duration timeout = Duration.ZERO;

  /** Empty for a shell on this process's terminal. */
  public List<String> command = List.of();

  /** Otherwise the command's standard input is empty. */
  public boolean takesInput = true;

  /** For a dialogue with the command, in place of this process's standard input. */
  public @Nullable InputStream input;

  /**
   * For the command's output. The guest's console, and what we say of the guest, go to the second.
   */
  public PrintStream out = System.out;

  public PrintStream err = System.err;

  boolean isInteractive() {
    return command.isEmpty();
  }

  /** Whether the guest sees a whole tree of modules. */
  boolean sharesModules() {
    return modules != null || (kernel == null && hostRoot);
  }

  void requireFiles() throws IOException {
    if (kernel != null && !(Files.isRegularFile(kernel) && Files.isReadable(kernel))) {
      throw new IOException("cannot read " + kernel + "; give --kernel a bzImage");
    }
    for (Path folder : Arrays.asList(modules, share)) {
      if (folder != null && !Files.isDirectory(folder)) {
        throw new IOException(folder + " is not a folder; check --modules and --share");
      }
    }
  }
}
