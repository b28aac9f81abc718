package dev.platter.cli.served;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.cli.options.ServedImage;
import dev.platter.control.Json;
import dev.platter.input.Checks;
import dev.platter.view.Terminal;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code platter port}. */
@Command(
    name = "port",
    description =
        "Show a served drive's target ports and their sessions, or set the ALUA state of one.")
public final class PortCommand implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin ServedImage.Address address;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "PORT",
      description = "The portals count from 1, and the vhost-user socket follows them.")
  @Nullable Integer port;

  @Parameters(
      index = "2",
      arity = "0..1",
      paramLabel = "STATE",
      description = "optimized, non-optimized, standby, unavailable or transitioning.")
  @Nullable String state;

  @Option(names = "--json", description = "Print JSON.")
  boolean json;

  @Override
  public Integer call() throws IOException {
    Checks.require(
        (port == null) == (state == null),
        "give a port and its new state, such as 1 standby, or neither");
    ServedImage served = address.require();
    JsonNode ports =
        port == null
            ? served.call("GET", "/ports", null)
            : served.call("POST", "/ports", Json.object().put("port", port).put("state", state));
    PrintWriter out = spec.commandLine().getOut();
    if (json) {
      out.println(ports.toPrettyString());
      return ExitCode.OK;
    }
    for (JsonNode each : ports) {
      out.printf(
          "%s  %-13s  %s%n",
          each.path("port"), each.path("state").asText(), each.path("url").asText("vhost-user"));
      each.path("sessions")
          .forEach(session -> out.println("     " + Terminal.plain(session.asText())));
    }
    return ExitCode.OK;
  }
}
