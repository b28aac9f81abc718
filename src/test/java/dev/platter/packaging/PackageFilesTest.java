package dev.platter.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Shell;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The man page through groff, and the completion script through Bash. */
class PackageFilesTest {
  @TempDir static Path folder;

  @BeforeAll
  static void write() throws IOException {
    PackageFiles.main(new String[] {folder.toString()});
  }

  @Test
  void theManPageHasASynopsisAndExamplesAndNoWarning() throws Exception {
    String page = Shell.run("zcat $1/platter.1.gz | groff -man -ww -Tascii -P-cbou", folder);
    assertThat(page)
        .containsSubsequence(
            "SYNOPSIS",
            "platter run [OPTIONS] [IMAGE...] [-- COMMAND...]",
            "platter map [OPTIONS] IMAGE [OUT]",
            "EXAMPLES",
            "--block-size 520")
        .doesNotContain("warning");
  }

  @ParameterizedTest
  @CsvSource({
    "up, upgrade",
    "create disk.img --model hi, hitachi-15k450 hitachi-7k3000",
    "models qu, quantum-atlas-10k2",
    "fault add disk.img --opcode form, format-unit format-with-preset",
    "fault add disk.img --opcode read1, read10 read12 read16"
  })
  void completionOffers(String typed, String offered) throws Exception {
    String script =
        """
        source $0/platter.bash
        COMP_LINE="platter $1" COMP_WORDS=(platter $1)
        COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
        _complete_platter 2>/dev/null
        echo ${COMPREPLY[*]}
        """;
    assertThat(Shell.run("bash -c \"$1\" $2 \"$3\"", script, folder, typed).split(" "))
        .containsExactlyInAnyOrder(offered.split(" "));
  }
}
