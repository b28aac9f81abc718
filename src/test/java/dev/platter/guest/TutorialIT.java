package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Runs the commands of docs/tutorial.md, and holds their output to what the page shows. */
@Timeout(300)
class TutorialIT {
  private static final String SEPARATOR = "=== next ===";

  /** A line that the reader types, and the lines that the page shows after it. */
  private record Step(boolean inGuest, String command, List<String> shown) {}

  @TempDir Path folder;

  @Test
  void everyCommandPrintsWhatThePageShows() throws Exception {
    Deque<Step> steps = stepsOf(Files.readString(Path.of("docs/tutorial.md")));
    assertThat(steps).hasSizeGreaterThan(25);
    while (!steps.isEmpty()) {
      Step step = steps.remove();
      assertThat(step.inGuest()).as(step.command()).isFalse();
      if (step.command().startsWith("platter run")) {
        runGuest(step.command(), steps);
      } else {
        compare(step, ManualExample.run(folder, step.command()));
      }
    }
  }

  /** Takes the steps up to "exit". */
  private void runGuest(String boot, Deque<Step> steps) throws Exception {
    List<Step> typed = new ArrayList<>();
    StringBuilder script = new StringBuilder("exec 2>&1\n");
    for (Step step = steps.remove(); !step.command().equals("exit"); step = steps.remove()) {
      typed.add(step);
      script.append(step.command() + "\necho '" + SEPARATOR + "'\n");
    }
    String[] outputs =
        ManualExample.run(folder, boot + " -- sh -c \"$0\"", script.toString())
            .split(SEPARATOR + "\n", -1);
    for (int i = 0; i < typed.size(); i++) {
      compare(typed.get(i), outputs[i]);
    }
  }

  private static void compare(Step step, String output) {
    ManualExample.compare(step.command(), String.join("\n", step.shown()), output);
  }

  private static Deque<Step> stepsOf(String page) {
    Deque<Step> steps = new ArrayDeque<>();
    for (String line :
        Pattern.compile("(?s)```console\n(.*?)```")
            .matcher(page)
            .results()
            .flatMap(block -> block.group(1).lines())
            .toList()) {
      if (line.matches("(host\\$|guest#) .*")) {
        steps.add(new Step(line.startsWith("guest"), line.split(" ", 2)[1], new ArrayList<>()));
      } else {
        steps.getLast().shown().add(line);
      }
    }
    return steps;
  }
}
