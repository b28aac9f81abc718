package dev.platter.cli.served;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.cli.options.ServedImage;
import dev.platter.view.Terminal;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code platter tasks}. */
@Command(
    name = "tasks",
    description =
        "List the commands that a served drive has not answered, and what each waits for.")
public final class TasksCommand implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin ServedImage.Address address;

  @Option(names = "--json", description = "Print JSON.")
  boolean json;

  @Override
  public Integer call() throws IOException {
    JsonNode tasks = address.require().call("GET", "/tasks", null);
    PrintWriter out = spec.commandLine().getOut();
    if (json) {
      out.println(tasks.toPrettyString());
    } else if (tasks.isEmpty()) {
      out.println("No command is waiting.");
    } else {
      tasks.forEach(task -> out.println(Terminal.plain(lineOf(task))));
    }
    return ExitCode.OK;
  }

  private static String lineOf(JsonNode task) {
    String attribute = task.path("attribute").asText();
    return String.format(
        Locale.ROOT,
        "%7.1f s  %s%s waits for %s  (tag %s of %s at port %s)",
        task.path("ageMicros").asLong() / 1e6,
        attribute.equals("simple") ? "" : attribute + " ",
        task.path("command").asText(),
        task.path("reason").asText(),
        task.path("tag").asText(),
        task.path("initiator").asText(),
        task.path("port").asText());
  }
}
