package dev.platter.cli.options;

import dev.platter.guest.GuestSpec;
import dev.platter.guest.QemuOptions;
import dev.platter.input.Numbers;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code run} that describe the guest. */
public final class GuestFlags {
  @Option(
      names = "--cpus",
      paramLabel = "N",
      description = "The guest's virtual CPUs (default: ${DEFAULT-VALUE}).")
  int cpus = 1;

  @Option(
      names = "--memory",
      paramLabel = "SIZE",
      description = "The guest's memory (default: ${DEFAULT-VALUE}).")
  String memory = "512M";

  @Option(
      names = "--kernel",
      paramLabel = "FILE",
      description = "Boot this bzImage in place of the distribution's kernel.")
  @Nullable Path kernel;

  @Option(
      names = "--modules",
      paramLabel = "DIR",
      description = "Its modules, as in lib/modules/VERSION. The guest's modprobe finds them.")
  @Nullable Path modules;

  @Option(
      names = "--share",
      paramLabel = "DIR",
      description = "Mount a folder at /share, and start there.")
  @Nullable Path share;

  @Option(
      names = "--host-root",
      description =
          "Run the host's own programs in the current folder, under an overlay that is thrown away.")
  boolean hostRoot;

  @Option(
      names = "--udev",
      description = "Start udev, for /dev/disk/by-id and the like. Its probes can fire rules.")
  boolean udev;

  @Option(names = "--cold-boot", description = "Boot the guest, and do not restore a saved one.")
  boolean coldBoot;

  @Option(
      names = "--append",
      paramLabel = "OPTIONS",
      description = "More options for the kernel; may be repeated.")
  List<String> kernelOptions = new ArrayList<>();

  @Option(names = "--gdb", description = "Wait for gdb before the first instruction.")
  boolean gdb;

  @Option(
      names = "--gdb-port",
      paramLabel = "PORT",
      description = "Its port on the loopback address (default: ${DEFAULT-VALUE}).")
  int gdbPort = 1234;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      description =
          "End the guest after a time such as 90s or 5m, show its console and exit with 124.")
  String timeout = "0";

  @Option(
      names = "--qemu-arg",
      paramLabel = "ARG",
      description = "One more argument for QEMU; may be repeated.")
  List<String> qemuArgs = new ArrayList<>();

  /** A mistake is an IllegalArgumentException. */
  public GuestSpec spec(List<String> command) {
    Duration limit = Numbers.time(timeout);
    long mebibytes = QemuOptions.mebibytes(memory);
    if (limit == null) {
      throw new IllegalArgumentException("--timeout takes a time such as 90s or 5m");
    }
    if (cpus < 1 || mebibytes < 1) {
      throw new IllegalArgumentException(
          cpus < 1 ? "--cpus must be at least 1" : "--memory takes a size such as 512M");
    }
    GuestSpec spec = new GuestSpec();
    spec.cpus = cpus;
    spec.mebibytes = mebibytes;
    spec.kernel = absolute(kernel);
    spec.modules = absolute(modules);
    spec.share = absolute(share);
    spec.hostRoot = hostRoot;
    spec.udev = udev;
    spec.coldBoot = coldBoot;
    spec.kernelOptions = kernelOptions;
    spec.gdbPort = gdb ? gdbPort : null;
    spec.timeout = limit;
    spec.qemuArgs = qemuArgs;
    spec.command = command;
    return spec;
  }

  private static @Nullable Path absolute(@Nullable Path path) {
    return path == null ? null : path.toAbsolutePath();
  }
}
