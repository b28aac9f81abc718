package dev.platter.cli.served;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.cli.options.ImageAtRest;
import dev.platter.control.ControlClient;
import dev.platter.control.Json;
import dev.platter.drive.store.Notices;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code platter attach}. */
@Command(name = "attach", description = "Plug a drive into a running daemon.")
public final class AttachCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(paramLabel = "IMAGE", description = "The drive's image.")
  Path image;

  @Option(
      names = "--control",
      paramLabel = "PATH",
      required = true,
      description = "The daemon's control socket.")
  Path control;

  @Override
  public Integer call() throws IOException {
    List<String> notices = Notices.about(image);
    JsonNode drive =
        new ControlClient(control)
            .call("POST", "/drives", Json.object().put("image", image.toAbsolutePath().toString()));
    ImageAtRest.announce(notices, spec);
    spec.commandLine().getOut().println("Serving " + image + " as target " + drive.path("target"));
    drive.path("urls").forEach(url -> spec.commandLine().getOut().println("  " + url.asText()));
    return ExitCode.OK;
  }
}
