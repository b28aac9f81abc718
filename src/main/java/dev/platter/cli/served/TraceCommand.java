package dev.platter.cli.served;

import dev.platter.cli.options.OutputFile;
import dev.platter.cli.options.ServedImage;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code platter trace}. */
@Command(
    name = "trace",
    description = "Follow a served drive's commands, until Ctrl-C or until it is detached.")
public final class TraceCommand implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin ServedImage.Address address;

  @Option(names = "--json", description = "Print JSON lines.")
  boolean json;

  @Option(
      names = "--pcap",
      paramLabel = "FILE",
      description = "Write a capture for Wireshark to a new file, or with - to standard output.")
  @Nullable Path pcap;

  @Override
  public Integer call() throws IOException {
    if (json && pcap != null) {
      throw new ParameterException(spec.commandLine(), "give only one of --json and --pcap");
    }
    ServedImage served = address.require();
    String format = pcap != null ? "pcap" : json ? "json" : "text";
    try (InputStream trace =
        served.client().open("GET", served.path() + "/trace?format=" + format, null)) {
      if (pcap == null || pcap.toString().equals("-")) {
        OutputFile.toStandardOutput(trace::transferTo);
      } else {
        try (OutputStream file = OutputFile.create(pcap, ".pcap", address.image)) {
          trace.transferTo(file);
        }
      }
    }
    return ExitCode.OK;
  }
}
