package dev.platter.drive;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.LongNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.platter.input.Numbers;
import java.util.Locale;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The keys of a model file, and the values that each takes. */
public enum Rule {
  NAME(lowerCase("[a-z0-9][a-z0-9.-]{0,63}", "letters, digits and hyphens")),
  VENDOR(ascii(8)),
  PRODUCT(ascii(16)),
  REVISION(ascii(4)),
  ATA(flag()),
  ATA_MODEL(ascii(40)),
  ATA_FIRMWARE(ascii(8)),
  ATA_MINOR_VERSION(number(0, 0xFFFF)),
  ATA_COMPANY_ID(number(0, 0xFFFFFF)),
  ATA_MASTER_PASSWORD(ascii(32)),
  TEMPERATURE(number(1, 100)),
  SERIAL_LENGTH(number(8, 16)),
  SCSI_VERSION(number(3, 7)),
  NATIVE_BYTES(number(1 << 16, DriveSpec.MAX_BYTES)),
  RPM(number(1025, 65534)),
  HEADS(number(1, 255)),
  ZONES(listOf(number(1 << 16, 1 << 24), 1)),
  BLOCK_SIZES(listOf(number(256, 1 << 16), 1)),
  COMMANDS(listOf(number(0, 255), 1)),
  VPD_PAGES(listOf(number(0, 255), 0)),
  MODE_PAGES(listOf(number(1, 0x3FFF), 0)),
  LOG_PAGES(listOf(number(1, 0x3FFF), 0)),
  SANITIZE_KINDS(listOf(oneOf("overwrite", "block-erase", "crypto-erase"), 0)),
  DESCRIPTOR_SENSE(flag()),
  WRITE_UNCORRECTABLE(flag()),
  PRESETS(listOf(number(256, 1 << 16), 0)),
  PROTECTION_TYPES(listOf(number(1, 3), 0)),
  PROTECTION_INTERVALS(flag()),
  HIGHEST_PROTECT_CODE(number(4, 5)),
  LIST_FORMATS(listOf(number(0, 5), 1)),
  LONG_LIST(flag()),
  MAX_DEFECT_DESCRIPTORS(number(0, 65536)),
  WHOLE_TRACK(oneOf("listed", "ignored")),
  PRIMARY_IN_LIST(oneOf("listed", "ignored")),
  CMPLST_WITHOUT_LIST(oneOf("ignored", "applied", "refused")),
  FAST_FORMAT(oneOf("supported", "refused", "ignored")),
  OPTIONS_WITHOUT_FOV(oneOf("refused", "ignored")),
  DEFAULTS_WITHOUT_FOV(options()),
  DEFAULTS_WITHOUT_LIST(options()),
  LEGAL_OPTIONS(listOf(options(), 0)),
  FORCED_OPTIONS(options()),
  PATTERN_TYPES(listOf(number(0, 1), 0)),
  PATTERN_LENGTHS(listOf(number(1, 1 << 16), 0)),
  SECURITY_INITIALIZE(flag()),
  REPORT_LUNS_WHILE_FORMATTING(flag()),
  CORRUPT_IS_NOT_READY(flag()),
  ZERO_BLOCK_COUNT(oneOf("keep", "maximum")),
  SHOWS_PENDING_BLOCK_SIZE(flag()),
  MAX_REASSIGN_BLOCKS(number(1, 65536)),
  REASSIGN_LONG_LBA(flag()),
  NO_SPARES_KEY(oneOf("hardware-error", "medium-error"));

  @SuppressWarnings("ImmutableEnumChecker") // Its reader has no state.
  private final Values values;

  private interface Reader {
    @Nullable JsonNode read(JsonNode typed);
  }

  private record Values(Reader reader, String description) {}

  Rule(Values values) {
    this.values = values;
  }

  /** The spelling in a model file. */
  public String key() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** The value in its usual spelling, or null if the rule does not take it. */
  @Nullable JsonNode read(JsonNode typed) {
    return values.reader().read(typed);
  }

  String expectation() {
    return values.description();
  }

  private static Values flag() {
    return new Values(
        node ->
            node.asText().matches("(?i)true|false")
                ? BooleanNode.valueOf(Boolean.parseBoolean(node.asText()))
                : null,
        "true or false");
  }

  private static Values number(long least, long most) {
    return new Values(
        node -> {
          Long value = Numbers.integer(node.asText());
          return value != null && value >= least && value <= most ? LongNode.valueOf(value) : null;
        },
        "a number from " + least + " to " + most);
  }

  private static Values text(UnaryOperator<String> spelling, String pattern, String description) {
    return new Values(
        node -> {
          String text = spelling.apply(node.asText());
          return node.isTextual() && text.matches(pattern) ? TextNode.valueOf(text) : null;
        },
        description);
  }

  private static Values lowerCase(String pattern, String description) {
    return text(typed -> typed.strip().toLowerCase(Locale.ROOT), pattern, description);
  }

  private static Values ascii(int most) {
    return text(
        typed -> typed, "[ -~]{1," + most + "}", "text of 1 to " + most + " ASCII characters");
  }

  private static Values oneOf(String... words) {
    return lowerCase(String.join("|", words), "one of \"" + String.join("\", \"", words) + "\"");
  }

  private static Values options() {
    return text(
        typed -> typed.strip().toUpperCase(Locale.ROOT),
        "((DPRY|DCRT|STPF|DSP)( |$)){0,4}",
        "text made of DPRY, DCRT, STPF and DSP");
  }

  private static Values listOf(Values item, int least) {
    return new Values(
        node -> {
          ArrayNode items = JsonNodeFactory.instance.arrayNode();
          for (JsonNode each : node) {
            JsonNode value = item.reader().read(each);
            if (value == null) {
              return null;
            }
            items.add(value);
          }
          return node.isArray() && items.size() >= least && items.size() <= 256 ? items : null;
        },
        "a list of " + least + " to 256 items, each " + item.description());
  }
}
