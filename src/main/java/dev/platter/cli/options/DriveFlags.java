package dev.platter.cli.options;

import dev.platter.crash.record.Recorder;
import dev.platter.daemon.Daemon;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.format.FormatTime;
import dev.platter.fault.RuleFile;
import dev.platter.iscsi.IscsiOptions;
import dev.platter.runtime.Ticker;
import dev.platter.view.RuleReport;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;

/** The options that {@code serve}, {@code run} and {@code crash} share. */
public final class DriveFlags {
  enum Timing {
    NONE,
    REAL
  }

  @Option(
      names = "--format-time",
      paramLabel = "TIME",
      defaultValue = "0s",
      converter = FormatTimes.class,
      description =
          "How long a format takes: a time such as 90s or 5m, or 'real' for the model's own speed"
              + " (default: as fast as the host can).")
  FormatTime formatTime;

  @Option(
      names = "--timing",
      paramLabel = "none|real",
      description =
          "With real, commands take the model's seek, rotation and transfer times (default: none).")
  Timing timing = Timing.NONE;

  @Option(names = "--read-only", description = "Write-protect the drives.")
  boolean readOnly;

  @Option(
      names = "--volatile-cache",
      description = "Let a power cut lose the writes that were not flushed.")
  boolean volatileCache;

  @Option(
      names = "--snapshot",
      description =
          "Keep all changes in temporary files, and leave the images and their state untouched.")
  public boolean snapshot;

  @Option(
      names = "--fault",
      paramLabel = "RULE",
      description =
          "Start with a rule such as 'opcode=read lba=9000 count=1 sense=03/11/00'; may be repeated.")
  List<String> rules = new ArrayList<>();

  @Option(
      names = "--faults",
      paramLabel = "FILE",
      description = "Start with the fault rules of a TOML file.")
  @Nullable Path faults;

  @Option(
      names = "--control",
      paramLabel = "PATH",
      description = "The socket of the control API (default: in a private folder).")
  public @Nullable Path control;

  public Daemon start(
      List<Path> images,
      Daemon.@Nullable VhostEndpoint endpoint,
      IscsiOptions iscsi,
      @Nullable Recorder recorder,
      CommandSpec command)
      throws IOException {
    Daemon daemon =
        Daemon.start(
            images,
            new DriveOptions(
                readOnly,
                formatTime,
                Ticker.SYSTEM,
                volatileCache,
                snapshot,
                timing == Timing.REAL),
            (faults == null ? RuleFile.EMPTY : RuleFile.read(faults)).and(rules),
            endpoint,
            iscsi,
            control,
            recorder);
    ImageAtRest.announce(RuleReport.warnings(daemon.disks()), command);
    return daemon;
  }
}
