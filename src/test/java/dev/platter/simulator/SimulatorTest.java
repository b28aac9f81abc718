package dev.platter.simulator;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class SimulatorTest {
  static LongStream seeds() {
    return LongStream.range(0, 80);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void theDriveDoesWhatTheModelExpects(long seed) throws IOException {
    assertThat(Simulator.failureOf(seed)).isNull();
  }

  @ParameterizedTest
  @ValueSource(longs = {1000, 1001, 1002, 1003})
  void oneSeedGivesOneRun(long seed) throws IOException {
    Run first = new Run(seed);
    Run second = new Run(seed);

    assertThat(Simulator.quietly(second, second.steps))
        .isEqualTo(Simulator.quietly(first, first.steps));
  }
}
