package dev.platter.cli.served;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.cli.options.ServedImage;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code platter detach}. */
@Command(name = "detach", description = "Unplug a drive from its daemon.")
public final class DetachCommand implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin ServedImage.Address address;

  @Option(
      names = "--keep",
      description =
          "Only pull it: the daemon keeps the drive, with its rules and traces, until attach puts it back.")
  boolean keep;

  @Override
  public Integer call() throws IOException {
    JsonNode result = address.require().call("DELETE", keep ? "?keep=true" : "", null);
    spec.commandLine()
        .getOut()
        .println("Detached " + address.image + " from target " + result.path("detached"));
    return ExitCode.OK;
  }
}
