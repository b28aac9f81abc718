package dev.platter.iscsi;

import dev.platter.iscsi.keys.Negotiation;
import dev.platter.iscsi.keys.Refusal;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Answers SendTargets (RFC 7143, appendix C), in as many PDUs as that takes. */
final class TextRequests {
  /** Any will do, as one request is under way at a time. */
  private static final int TRANSFER_TAG = 1;

  private final Link link;
  private final Sessions sessions;

  /** Empty in a session for discovery. */
  private final String target;

  private final TextKeys text = new TextKeys();
  private ByteBuffer unsent = ByteBuffer.allocate(0);

  /** That of the exchange that is under way, if any. */
  private int taskTag = Pdu.NO_TAG;

  TextRequests(Link link, Sessions sessions, String target) {
    this.link = link;
    this.sessions = sessions;
    this.target = target;
  }

  /** 11.10.4: a request without a transfer tag starts anew, and any other goes on with the last. */
  void answer(Pdu request) {
    boolean goesOn = request.has(Pdu.CONTINUE);
    int transferTag = request.header().getInt(20);
    boolean isNew = transferTag == Pdu.NO_TAG;
    if (request.taskTag() == Pdu.NO_TAG
        || (goesOn && request.has(Pdu.FINAL))
        || (!isNew && (transferTag != TRANSFER_TAG || request.taskTag() != taskTag))) {
      link.reject(request, Link.INVALID_FIELD);
      return;
    }
    if (isNew) {
      text.reset();
    }
    taskTag = Pdu.NO_TAG;
    if (isNew || !unsent.hasRemaining()) {
      try {
        Map<String, String> keys = text.add(request);
        List<String> answers = new ArrayList<>();
        if (keys != null) {
          keys.forEach((key, value) -> answers.addAll(answer(key, value)));
        }
        unsent = ByteBuffer.wrap(TextKeys.encode(answers));
      } catch (Refusal refusal) {
        link.reject(request, Link.PROTOCOL_ERROR);
        return;
      }
    }
    byte[] data = new byte[Math.min(unsent.remaining(), link.terms().peerSegment())];
    unsent.get(data);
    int flags = unsent.hasRemaining() ? Pdu.CONTINUE : goesOn ? 0 : request.flags() & Pdu.FINAL;
    taskTag = flags == Pdu.FINAL ? Pdu.NO_TAG : request.taskTag();
    link.respond(
        link.headerFor(request, flags).setInt(20, flags == Pdu.FINAL ? Pdu.NO_TAG : TRANSFER_TAG),
        data);
  }

  private List<String> answer(String key, String value) {
    if (key.equals(Negotiation.SEGMENT_KEY)) {
      Negotiation again = new Negotiation();
      List<String> refusal = again.answer(Map.of(key, value));
      link.agree(
          refusal.isEmpty()
              ? link.terms().withPeerSegment(again.terms().peerSegment())
              : link.terms());
      return refusal;
    }
    if (key.equals("InitiatorAlias")) {
      return List.of();
    }
    if (!key.equals("SendTargets")) {
      return List.of(
          key + "=" + (Negotiation.isForLoginOnly(key) ? "Reject" : Negotiation.NOT_UNDERSTOOD));
    }
    if (value.equals("All") && !target.isEmpty()) {
      return List.of(key + "=Reject");
    }
    return sessions.describe(
        name ->
            target.isEmpty()
                ? value.equals("All") || name.equalsIgnoreCase(value)
                : name.equals(target) && (value.isEmpty() || name.equalsIgnoreCase(value)),
        link.channel);
  }
}
