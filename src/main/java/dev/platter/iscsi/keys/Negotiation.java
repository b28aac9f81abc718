package dev.platter.iscsi.keys;

import dev.platter.input.Numbers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntConsumer;

/** Answers the operational keys of RFC 7143, section 13, each with its result. */
public final class Negotiation {
  public static final int OWN_SEGMENT = 256 << 10;
  public static final String SEGMENT_KEY = "MaxRecvDataSegmentLength";

  public static final String NOT_UNDERSTOOD = "NotUnderstood";
  private static final int MAX_BURST = 1 << 20;
  private static final int MAX_LENGTH = (1 << 24) - 1;
  private static final String REJECT = "Reject";

  private boolean headerDigest;
  private boolean dataDigest;
  private boolean immediateData = true;
  private int peerSegment = Terms.LOGIN_SEGMENT;
  private int maxBurst = 256 << 10;
  private int firstBurst = 64 << 10;

  /** The answers to some keys. FirstBurstLength comes last, as it depends on MaxBurstLength. */
  public List<String> answer(Map<String, String> offers) {
    List<String> answers = new ArrayList<>();
    offers.keySet().stream()
        .sorted(Comparator.comparing(key -> key.equals("FirstBurstLength")))
        .forEach(
            key -> {
              String answer = answer(key, Objects.requireNonNull(offers.get(key)));
              if (!answer.isEmpty()) {
                answers.add(key + "=" + answer);
              }
            });
    return answers;
  }

  /** Whether it is a key that only a login may have. */
  public static boolean isForLoginOnly(String key) {
    return key.matches("InitiatorName|TargetName|SessionType|AuthMethod|CHAP_.")
        || (!key.matches("InitiatorAlias|" + SEGMENT_KEY)
            && !new Negotiation().answer(key, "").equals(NOT_UNDERSTOOD));
  }

  public Terms terms() {
    return new Terms(
        headerDigest,
        dataDigest,
        OWN_SEGMENT,
        peerSegment,
        maxBurst,
        immediateData ? Math.min(firstBurst, maxBurst) : 0);
  }

  /** Empty for a declaration, which gets none. */
  private String answer(String key, String offer) {
    String digest = firstOf(offer, "None", "CRC32C");
    switch (key) {
      case "HeaderDigest" -> headerDigest = digest.equals("CRC32C");
      case "DataDigest" -> dataDigest = digest.equals("CRC32C");
      case "ImmediateData" -> immediateData = !offer.equals("No");
      default -> {}
    }
    return switch (key) {
      case "HeaderDigest", "DataDigest" -> digest;
      case "ImmediateData" -> firstOf(offer, "Yes", "No");
      case "InitialR2T", "DataPDUInOrder", "DataSequenceInOrder" ->
          offer.matches("Yes|No") ? "Yes" : REJECT;
      case "IFMarker", "OFMarker", "RDMAExtensions" -> "No";
      case "IFMarkInt", "OFMarkInt" -> REJECT;
      case "TaskReporting" -> firstOf(offer, "RFC3720");
      case "InitiatorAlias" -> "";
      case SEGMENT_KEY ->
          least(offer, 512, MAX_LENGTH, MAX_LENGTH, bytes -> peerSegment = bytes).equals(REJECT)
              ? REJECT
              : "";
      case "MaxBurstLength" -> least(offer, 512, MAX_LENGTH, MAX_BURST, bytes -> maxBurst = bytes);
      case "FirstBurstLength" ->
          least(
              offer, 512, MAX_LENGTH, Math.min(OWN_SEGMENT, maxBurst), bytes -> firstBurst = bytes);
      case "MaxConnections", "MaxOutstandingR2T" -> least(offer, 1, 0xFFFF, 1, unused -> {});
      case "iSCSIProtocolLevel" -> least(offer, 0, 31, 2, unused -> {});
      case "ErrorRecoveryLevel" -> least(offer, 0, 2, 0, unused -> {});
      case "DefaultTime2Retain" -> least(offer, 0, 3600, 0, unused -> {});
      // The greater one counts, and this target needs no wait.
      case "DefaultTime2Wait" -> least(offer, 0, 3600, 3600, unused -> {});
      default -> NOT_UNDERSTOOD;
    };
  }

  /** The first value of a list that is among ours. */
  static String firstOf(String list, String... ours) {
    return Arrays.stream(list.split(",", -1))
        .filter(List.of(ours)::contains)
        .findFirst()
        .orElse(REJECT);
  }

  private static String least(String offer, int min, int max, int ours, IntConsumer result) {
    Long number = offer.matches("\\d+|0[xX]\\p{XDigit}+") ? Numbers.integer(offer) : null;
    if (number == null || number < min || number > max) {
      return REJECT;
    }
    int agreed = (int) Math.min(number, ours);
    result.accept(agreed);
    return Integer.toString(agreed);
  }
}
