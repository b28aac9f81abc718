package dev.platter.cli.options;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.control.DefectRequests;
import dev.platter.control.Json;
import dev.platter.control.ServedDrive;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.defect.Flaw;
import dev.platter.input.BlockRange;
import dev.platter.input.Checks;
import dev.platter.input.Fields;
import dev.platter.trace.TraceFormat;
import dev.platter.trace.TraceWriter;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code run} that act on the drives once they are being served. */
public final class TestFlags {
  @Option(
      names = "--defect",
      paramLabel = "LBA[-LBA][:KIND]",
      description = "Put flaws on the first drive, as platter defect add does; may be repeated.")
  public List<String> defects = new ArrayList<>();

  @Option(
      names = "--trace",
      paramLabel = "FILE",
      description = "Write every command to a file: as text, or by its name as .json or .pcap.")
  @Nullable Path trace;

  /** A mistake is an IllegalArgumentException, and adds no flaw. */
  public static void addDefects(Drive drive, List<String> defects) throws IOException {
    List<JsonNode> requests = new ArrayList<>();
    for (String defect : defects) {
      String[] parts = defect.split(":", 2);
      BlockRange blocks = BlockRange.parse(parts[0]);
      Checks.require(!drive.isReadOnly(), "--defect does not go with --read-only; use --snapshot");
      Checks.require(
          blocks.last() < drive.capacity().blocks(),
          "--defect " + defect + " lies beyond the last block, " + (drive.capacity().blocks() - 1));
      JsonNode request =
          Json.object()
              .put("lbas", blocks.toString())
              .put("kind", parts.length == 1 ? "unreadable" : parts[1]);
      new Fields(request, List.of("lbas", "kind")).choice("kind", Flaw.Kind.class);
      requests.add(request);
    }
    try {
      for (JsonNode request : requests) {
        DefectRequests.add(drive, request);
      }
    } catch (DriveException e) {
      throw e.asFailureToSave();
    }
  }

  /** Each drive after the first gets a file of its own, with its target before the extension. */
  public Closeable startTraces(List<ServedDrive> disks) throws IOException {
    if (trace == null || disks.isEmpty()) {
      return () -> {};
    }
    ServedDrive disk = disks.get(0);
    String name = String.valueOf(trace.getFileName());
    String extension = name.replaceFirst("^.*?(\\.[^.]*)?$", "$1");
    String stem = name.substring(0, name.length() - extension.length());
    String kind = extension.toLowerCase(Locale.ROOT);
    TraceFormat.Kind format =
        switch (kind) {
          case ".json", ".jsonl" -> TraceFormat.Kind.JSON;
          case ".pcap" -> TraceFormat.Kind.PCAP;
          default -> TraceFormat.Kind.TEXT;
        };
    OutputStream file =
        OutputFile.create(
            disk.target() == 0
                ? trace
                : trace.resolveSibling(stem + "." + disk.target() + extension),
            format != TraceFormat.Kind.TEXT || kind.equals(".log") ? kind : ".txt",
            disk.image());
    TraceWriter first =
        new TraceWriter(Objects.requireNonNull(disk.tracer().open()), format.newStream(), file);
    try {
      Closeable others = startTraces(disks.subList(1, disks.size()));
      return () -> {
        try (first) {
          others.close();
        }
      };
    } catch (IOException e) {
      try (first) {
        throw e;
      }
    }
  }
}
