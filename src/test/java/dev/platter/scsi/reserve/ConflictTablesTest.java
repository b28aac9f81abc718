package dev.platter.scsi.reserve;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.ata.SatLayer;
import dev.platter.drive.NewDrive;
import dev.platter.model.Models;
import dev.platter.scsi.ModelFixture;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.dispatch.Target;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.TargetPorts;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Every command of every model, sent against each kind of another initiator's reservation. */
class ConflictTablesTest extends ModelFixture {
  /**
   * A row has the verdicts, Allowed or Conflict, and then the start of each CDB. The first verdict
   * is for RESERVE. The other five are the standards' columns: Write Exclusive; Exclusive Access; a
   * registrant under types 5 to 8; and a stranger under types 5 and 7, and under 6 and 8.
   *
   * <p>The verdicts for RESERVE are those of SCST's table of commands, save that TEST UNIT READY
   * conflicts. The commands on reservations have the rules that Linux's target quotes from SPC-2,
   * 5.5.1, with the exceptions of SPC-4, 5.13.3.
   */
  private static final String TABLE =
      """
      # SPC-4, table 65
      C CCACC 8300 | EXTENDED COPY
      A AAAAA 12 | INQUIRY
      C CCACC 4c | LOG SELECT
      A AAAAA 4d | LOG SENSE
      C CCACC 15 55 | MODE SELECT
      C ACAAC 1a 5a | MODE SENSE
      C AAAAA 5e00 5e01 5e02 5e03 | PERSISTENT RESERVE IN
      C ACAAC 3c 9b | READ BUFFER
      C AAAAA 8403 | RECEIVE COPY OPERATING PARAMETERS
      C AAAAA 8404 | RECEIVE COPY FAILURE DETAILS
      C AAAAA 8400 | RECEIVE COPY STATUS
      C ACAAC 1c | RECEIVE DIAGNOSTIC RESULTS
      A CCACC 17 57 | RELEASE
      A AAAAA a305 | REPORT IDENTIFYING INFORMATION
      A AAAAA a0 | REPORT LUNS
      C ACAAC a30c | REPORT SUPPORTED OPERATION CODES
      C ACAAC a30d | REPORT SUPPORTED TASK MANAGEMENT FUNCTIONS
      A AAAAA a30a | REPORT TARGET PORT GROUPS
      A AAAAA 03 | REQUEST SENSE
      C CCACC 16 56 | RESERVE
      C CCACC 1d | SEND DIAGNOSTIC
      C CCACC a406 | SET IDENTIFYING INFORMATION
      C CCACC a40a | SET TARGET PORT GROUPS
      C AAAAA 00 | TEST UNIT READY
      C CCACC 3b | WRITE BUFFER
      # SBC-4, table 13
      C CCACC 89 | COMPARE AND WRITE
      C CCACC 0417 | FORMAT UNIT
      C CCACC 3800ffffffff | FORMAT WITH PRESET
      C ACAAC 9e12 | GET LBA STATUS
      C ACAAC 9e17 | GET PHYSICAL ELEMENT STATUS
      C CCACC 8b | ORWRITE
      C ACAAC 34 90 | PRE-FETCH
      C ACAAC 08 28 88 a8 7f000000000000180009 | READ
      A AAAAA 25 9e10 | READ CAPACITY
      C ACAAC 37 b7 | READ DEFECT DATA
      C CCACC 07 | REASSIGN BLOCKS
      C CCACC 9e18 | REMOVE ELEMENT AND TRUNCATE
      C CCACC 9e19 | RESTORE ELEMENTS AND REBUILD
      C CCACC 4801 48020000000000ffff 48030000000000ffff 481f | SANITIZE
      C CCACC 1b00000000 1b00000011 1b00000071 | START STOP UNIT
      A AAAAA 1b00000001 1b01000005 | START STOP UNIT
      C CCACC 35 91 | SYNCHRONIZE CACHE
      C CCACC 42 | UNMAP
      C ACAAC 2f 8f af 7f00000000000018000a | VERIFY
      C CCACC 0a 2a 8a aa 7f00000000000018000b | WRITE
      C CCACC 2e 8e ae 7f00000000000018000c | WRITE AND VERIFY
      C CCACC 9c | WRITE ATOMIC
      C CCACC 3f 9f11 | WRITE LONG
      C CCACC 41 93 7f00000000000018000d | WRITE SAME
      # In neither table; as SCST has them
      C CCACC 3e 9e11 | READ LONG
      C CCACC 0b 2b | SEEK
      C CCACC 85 a1 | ATA PASS-THROUGH
      # In none of these; as SEEK, GET LBA STATUS and WRITE
      C CCACC 01 | REZERO UNIT
      C ACAAC 9500 | REPORT ZONES
      C CCACC 9401 | CLOSE ZONE
      C CCACC 9402 | FINISH ZONE
      C CCACC 9403 | OPEN ZONE
      C CCACC 9404 | RESET WRITE POINTER
      """;

  /** SPC-4, table 66: by service action, the verdicts for a registrant and for a stranger. */
  private static final List<String> RESERVE_OUT =
      List.of("AA", "CC", "AC", "AC", "AC", "AC", "AA", "CC");

  private static final String CONFLICT = "status 24";
  private static final int HOLDER = 1;
  private static final int REGISTRANT = 2;

  private record Row(String name, String verdicts, String cdb) {
    static Stream<Row> of(String line) {
      String[] halves = line.split(" \\| ", -1);
      return Stream.of(halves[0].substring(8).split(" ", -1))
          .map(cdb -> new Row(halves[1], line.charAt(0) + line.substring(2, 7), cdb));
    }

    boolean isFor(Command command) {
      String start =
          command.opcode() == 0x7F
              ? "7f00000000000018%04x".formatted(command.serviceAction())
              : "%02x".formatted(command.opcode())
                  + (command.hasServiceAction() ? "%02x".formatted(command.serviceAction()) : "");
      return cdb.startsWith(start) && command.name().startsWith(name);
    }
  }

  private Nexus registrant;
  private Nexus stranger;

  static List<String> models() {
    return Models.BUILT_IN;
  }

  @ParameterizedTest
  @MethodSource("models")
  void eachCommandMeetsEachReservationAsItsRowSays(String model) throws IOException {
    createWithReservations(model);
    List<Row> rows = rowsOfTheDrive();
    good("16", "");
    check(rows, stranger, 0, "RESERVE");
    good("17", "");
    for (int type : List.of(1, 3, 5, 6, 7, 8)) {
      reserve(type);
      check(rows, registrant, type == 1 ? 1 : type == 3 ? 2 : 3, "a registrant, type " + type);
      check(rows, stranger, type == 1 ? 1 : type == 3 ? 2 : 5 - type % 2, "type " + type);
      for (Row row : rows) {
        assertThat(verdict(nexus, row.cdb(), "")).as("the holder's " + row).isEqualTo('A');
      }
      assertThat(out(nexus, 3, 0, HOLDER, 0)).as("CLEAR").isEqualTo('A');
    }
  }

  @ParameterizedTest
  @MethodSource("models")
  void eachServiceActionOfPersistentReserveOutHasItsRow(String model) throws IOException {
    createWithReservations(model);
    for (Command command : target.table().all()) {
      if (command.opcode() == 0x5F) {
        int action = command.serviceAction();
        int key = action == 4 || action == 5 ? HOLDER : 9;
        good("16", "");
        assertThat(List.of(out(stranger, action, 1, 0, key), out(nexus, action, 1, 0, key)))
            .as("service action %d under RESERVE", action)
            .containsOnly('C');
        good("17", "");
        reserve(1);
        char ofStranger = out(stranger, action, 1, 0, key);
        assertThat("" + out(registrant, action, 1, REGISTRANT, key) + ofStranger)
            .as("service action %d", action)
            .isEqualTo(RESERVE_OUT.get(action));
        out(nexus, 6, 0, 0, HOLDER);
        assertThat(out(nexus, 3, 0, HOLDER, 0)).as("CLEAR").isEqualTo('A');
      }
    }
  }

  /** An ATA model gets the commands on reservations, as a user's model could have them. */
  private void createWithReservations(String model) throws IOException {
    NewDrive choices = new NewDrive();
    choices.model = model;
    if (!Models.load(model).offers(0x5F)) {
      List<Integer> commands = new ArrayList<>(Models.load(model).capabilities().commands());
      commands.addAll(List.of(0x16, 0x17, 0x5E, 0x5F));
      String keys = "[assumed]\nname = 'mine'\nata = true\ncommands = " + commands;
      choices.model = Files.writeString(folder.resolve("mine.toml"), keys).toString();
    }
    choices.bytes = Models.load(model).isHostManaged() ? 1L << 30 : 8L << 20;
    image = folder.resolve("disk.img");
    choices.create(image);
    restart(Duration.ZERO);
    target =
        new Target(
            drive,
            SatLayer::ifNeeded,
            new TargetPorts("iqn.t", 2, /* hasLocalPort= */ true),
            List::of);
    nexus = connect();
    registrant = connect();
    stranger = connect();
  }

  /** In the table's order, so that a drive which was stopped is started again. */
  private List<Row> rowsOfTheDrive() {
    List<Row> rows = TABLE.lines().filter(line -> !line.startsWith("#")).flatMap(Row::of).toList();
    List<Command> commands = target.table().all();
    assertThat(commands)
        .filteredOn(command -> rows.stream().noneMatch(row -> row.isFor(command)))
        .extracting(Command::name)
        .as("commands without a row")
        .containsOnly("PERSISTENT RESERVE OUT");
    return rows.stream().filter(row -> commands.stream().anyMatch(row::isFor)).toList();
  }

  private void reserve(int type) {
    out(registrant, 6, 0, 0, REGISTRANT);
    out(nexus, 6, 0, 0, HOLDER);
    out(nexus, 1, type, HOLDER, 0);
    assertThat(good("5e 01 0000000000 0100", "")).endsWith("%02x0000".formatted(type));
  }

  private static void check(List<Row> rows, Nexus via, int column, String under) {
    assertThat(rows)
        .filteredOn(row -> verdict(via, row.cdb(), "") != row.verdicts().charAt(column))
        .as("wrong under " + under)
        .isEmpty();
  }

  private static char out(Nexus via, int action, int type, long key, long actionKey) {
    int length = action == 7 ? 48 : 24;
    return verdict(
        via,
        "5f %02x %02x 0000 %08x".formatted(action, type, length),
        "%016x%016x".formatted(key, actionKey) + "00".repeat(length - 16));
  }

  /**
   * Waits out unit attentions and work in the background. A command that is allowed may still fail,
   * as most of these have no sound parameters.
   */
  private static char verdict(Nexus via, String cdb, String dataOut) {
    String outcome;
    do {
      outcome = send(via, cdb, dataOut).outcome();
    } while (outcome.matches("06/.*|02/04/(04|1b|24|25)"));
    return outcome.equals(CONFLICT) ? 'C' : 'A';
  }
}
