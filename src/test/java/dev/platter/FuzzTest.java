package dev.platter;

import dev.platter.ata.AtaFuzzer;
import dev.platter.drive.store.StateFuzzer;
import dev.platter.fault.RuleFuzzer;
import dev.platter.iscsi.PduFuzzer;
import dev.platter.model.ModelFuzzer;
import dev.platter.model.report.ReportFuzzer;
import dev.platter.scsi.dispatch.CdbFuzzer;
import dev.platter.vhost.ChainFuzzer;
import dev.platter.vhost.MessageFuzzer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs each fuzzer on its seeds and findings, and on seeded mutations of them. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class FuzzTest {
  private static final int MUTATIONS = 20;

  private interface Fuzzer {
    void test(byte[] input) throws Exception;
  }

  private static final Map<String, Fuzzer> FUZZERS =
      Map.of(
          "Message",
          MessageFuzzer::fuzzerTestOneInput,
          "Chain",
          ChainFuzzer::fuzzerTestOneInput,
          "Cdb",
          CdbFuzzer::fuzzerTestOneInput,
          "Ata",
          AtaFuzzer::fuzzerTestOneInput,
          "Model",
          ModelFuzzer::fuzzerTestOneInput,
          "Report",
          ReportFuzzer::fuzzerTestOneInput,
          "Pdu",
          PduFuzzer::fuzzerTestOneInput,
          "Rule",
          RuleFuzzer::fuzzerTestOneInput,
          "State",
          StateFuzzer::fuzzerTestOneInput);

  static Stream<Path> inputs() throws IOException {
    try (Stream<Path> files = Files.walk(Path.of("src/test/resources/fuzz"))) {
      return files.filter(Files::isRegularFile).sorted().toList().stream();
    }
  }

  @ParameterizedTest
  @MethodSource("inputs")
  void doesNoHarm(Path file) throws Exception {
    Fuzzer fuzzer = FUZZERS.get(file.getParent().getFileName().toString());
    byte[] input = Files.readAllBytes(file);
    fuzzer.test(input);
    Random random = new Random(1);
    for (int round = 0; round < MUTATIONS && input.length > 0; round++) {
      byte[] mutant = input.clone();
      mutant[random.nextInt(mutant.length)] = (byte) random.nextInt();
      fuzzer.test(mutant);
    }
  }
}
