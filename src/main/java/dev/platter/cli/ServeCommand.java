package dev.platter.cli;

import dev.platter.vhost.VhostServer;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code platter serve}. */
@Command(name = "serve", description = "Serve drives to QEMU until SIGTERM or Ctrl-C.")
final class ServeCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(
      paramLabel = "IMAGE",
      arity = "1..*",
      description = "Raw images. Each is LUN 0 of its own target: 0, 1, 2 and so on.")
  List<Path> images;

  @Option(names = "--socket-path", paramLabel = "PATH", description = "The socket to listen on.")
  @Nullable Path socket;

  @Option(
      names = "--fd",
      paramLabel = "N",
      description = "Use this inherited socket in place of --socket-path.")
  @Nullable Integer fd;

  @Mixin DriveFlags flags;
  @Mixin Capabilities capabilities;

  @Override
  public Integer call() throws IOException {
    if ((socket == null) == (fd == null)) {
      throw new ParameterException(
          spec.commandLine(), "give exactly one of --socket-path PATH and --fd N");
    }
    if (fd != null && fd < 0) {
      throw new ParameterException(spec.commandLine(), "--fd cannot be negative");
    }
    try (Termination termination = new Termination();
        Drives drives = Drives.open(images, flags.options());
        Serving serving = new Serving(server(drives))) {
      announce();
      termination.awaitSignalOr(serving.ended());
    }
    return ExitCode.OK;
  }

  private VhostServer server(Drives drives) throws IOException {
    return socket != null
        ? VhostServer.listen(socket, drives.controller())
        : VhostServer.adopt(Objects.requireNonNull(fd), drives.controller());
  }

  private void announce() {
    PrintWriter out = spec.commandLine().getOut();
    for (int target = 0; target < images.size(); target++) {
      out.println("Serving " + images.get(target) + " as target " + target);
    }
    if (socket != null) {
      out.println("Add these options to QEMU (-m and size= must agree):");
      out.println(QemuOptions.forSocket(socket));
    }
  }
}
