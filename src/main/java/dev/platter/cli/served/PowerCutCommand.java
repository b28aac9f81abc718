package dev.platter.cli.served;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.cli.options.ServedImage;
import dev.platter.control.Json;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code platter power-cut}. */
@Command(name = "power-cut", description = "Cut a served drive's power, and restore it at once.")
public final class PowerCutCommand implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin ServedImage.Address address;

  @Option(
      names = "--lose",
      paramLabel = "P",
      description =
          "With --volatile-cache, how likely each unflushed block is to be lost, such as 0.5 or 50%% (default: 1).")
  String lose = "1";

  @Option(names = "--seed", paramLabel = "N", description = "Decides which are lost (default: 0).")
  long seed;

  @Override
  public Integer call() throws IOException {
    JsonNode result =
        address
            .require()
            .call("POST", "/power-cut", Json.object().put("lose", lose).put("seed", seed));
    spec.commandLine()
        .getOut()
        .println("Power cut: " + result.path("lostBlocks") + " cached blocks lost");
    return ExitCode.OK;
  }
}
