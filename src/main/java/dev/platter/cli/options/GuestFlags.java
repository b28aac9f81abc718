package dev.platter.cli.options;

import dev.platter.daemon.QemuOptions;
import dev.platter.input.Numbers;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code run} that go to the launcher. */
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
  public List<String> launcherOptions() {
    Duration limit = Numbers.time(timeout);
    long mebibytes = QemuOptions.mebibytes(memory);
    if (limit == null) {
      throw new IllegalArgumentException("--timeout takes a time such as 90s or 5m");
    }
    if (cpus < 1 || mebibytes < 1) {
      throw new IllegalArgumentException(
          cpus < 1 ? "--cpus must be at least 1" : "--memory takes a size such as 512M");
    }
    List<String> options = new ArrayList<>();
    add(options, "--cpus", cpus);
    add(options, "--memory", mebibytes + "M");
    add(options, "--kernel", kernel);
    add(options, "--modules", modules);
    add(options, "--share", share);
    add(options, "--root", hostRoot ? "host" : null);
    kernelOptions.forEach(each -> add(options, "--append", each));
    add(options, "--gdb", gdb ? gdbPort : null);
    add(
        options,
        "--timeout",
        BigDecimal.valueOf(limit.toNanos(), 9).stripTrailingZeros().toPlainString());
    qemuArgs.forEach(arg -> add(options, "--qemu-arg", arg));
    return options;
  }

  private static void add(List<String> options, String name, @Nullable Object value) {
    if (value != null) {
      options.addAll(
          List.of(name, (value instanceof Path path ? path.toAbsolutePath() : value).toString()));
    }
  }
}
