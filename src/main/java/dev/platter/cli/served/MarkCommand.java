package dev.platter.cli.served;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.cli.options.ServedImage;
import dev.platter.control.Json;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code platter mark}. */
@Command(
    name = "mark",
    description = "Note a promise in the record of serve --record, as after an fsync.")
public final class MarkCommand implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin ServedImage.Address address;

  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "TEXT",
      description = "One line, which the checker gets in $$PLATTER_MARKS.")
  List<String> words = new ArrayList<>();

  @Override
  public Integer call() throws IOException {
    JsonNode mark =
        address
            .require()
            .client()
            .call("POST", "/marks", Json.object().put("text", String.join(" ", words)));
    if (mark.path("mark").asInt() == 0) {
      throw new IOException("the record has stopped; see the daemon's log for why");
    }
    spec.commandLine().getOut().println("Noted as mark " + mark.path("mark"));
    return ExitCode.OK;
  }
}
