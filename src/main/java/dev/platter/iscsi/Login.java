package dev.platter.iscsi;

import dev.platter.iscsi.keys.Chap;
import dev.platter.iscsi.keys.Negotiation;
import dev.platter.iscsi.keys.Refusal;
import dev.platter.iscsi.keys.Terms;
import dev.platter.scsi.NexusId;
import io.netty.channel.ChannelHandlerContext;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** The login phase of a connection (RFC 7143, 6.3). At its end a session takes its place. */
final class Login extends PduHandler {
  static final Duration TIME_LIMIT = Duration.ofSeconds(15);

  private static final int TRANSIT = 0x80;
  private static final int SECURITY = 0;
  private static final int OPERATIONAL = 1;
  private static final int FULL_FEATURE = 3;
  private static final int MAX_KEYS = 256;

  /** libiscsi declares these again when it has offered CHAP in vain. */
  private static final Set<String> NAMES =
      Set.of("InitiatorName", "InitiatorAlias", "TargetName", "SessionType");

  private final Sessions sessions;
  private final int portal;
  private final Chap chap;
  private final TextKeys text = new TextKeys();
  private final Negotiation negotiation = new Negotiation();
  private final Map<String, String> seen = new HashMap<>();
  private final Future<?> timer;
  private int stage = -1;
  private long isid;
  private boolean hasDeclared;
  private @Nullable NexusId id;

  /** Empty for discovery. */
  private String target = "";

  Login(Link link, Sessions sessions, int portal, Chap chap) {
    super(link);
    this.sessions = sessions;
    this.portal = portal;
    this.chap = chap;
    timer =
        link.after(
            TIME_LIMIT,
            () -> link.drop("it has not logged in within " + TIME_LIMIT.toSeconds() + " s"));
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext context) {
    timer.cancel(false);
    sessions.endLogin(link);
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, Pdu request) {
    if (stage < 0 && request.opcode() != Pdu.LOGIN) {
      link.drop("it has not begun with a login");
      return;
    }
    try {
      checkHeader(request);
      Map<String, String> keys = text.add(request);
      if (keys == null) {
        respond(request, stage << 2, 0, 0, new byte[0]);
      } else {
        proceed(request, keys);
      }
    } catch (Refusal refusal) {
      respond(request, 0, 0, refusal.status, new byte[0]);
      link.drop(String.valueOf(refusal.getMessage()));
    }
  }

  private void checkHeader(Pdu request) throws Refusal {
    Refusal.unless(
        request.opcode() == Pdu.LOGIN,
        Refusal.INVALID_DURING_LOGIN,
        "it has sent another request during its login");
    int current = request.flags() >> 2 & 3;
    int next = request.flags() & 3;
    if (stage < 0) {
      stage = current;
      isid = request.header().getLong(8) >>> 16;
      link.startAt(request.cmdSn());
    }
    Refusal.unless(
        request.header().get(3) == 0,
        Refusal.UNSUPPORTED_VERSION,
        "it needs a later version of iSCSI");
    Refusal.unless(
        request.header().getShort(14) == 0,
        Refusal.NO_SUCH_SESSION,
        "a session has one connection here");
    Refusal.unless(
        current == stage
            && current <= OPERATIONAL
            && (!request.has(TRANSIT)
                || (next > current && next != 2 && !request.has(Pdu.CONTINUE))),
        Refusal.INITIATOR_ERROR,
        "its stages are out of order");
  }

  private void proceed(Pdu request, Map<String, String> keys) throws Refusal {
    keys.entrySet()
        .removeIf(
            pair ->
                NAMES.contains(pair.getKey()) && pair.getValue().equals(seen.get(pair.getKey())));
    for (Map.Entry<String, String> pair : keys.entrySet()) {
      Refusal.unless(
          seen.put(pair.getKey(), NAMES.contains(pair.getKey()) ? pair.getValue() : "") == null
              && seen.size() <= MAX_KEYS,
          Refusal.INITIATOR_ERROR,
          "it has repeated a key, or sent too many");
    }
    List<String> answers = new ArrayList<>();
    NexusId nexus = id;
    if (nexus == null) {
      nexus = identify(keys);
      id = nexus;
      answers.add("TargetPortalGroupTag=" + portal);
      sessions.watchForSilence(link, target, nexus, () -> {});
    }
    if (link.isSilent()) {
      return;
    }
    if (stage == SECURITY) {
      answers.addAll(chap.answer(keys));
    } else {
      Refusal.unless(
          chap.isSatisfied(),
          Refusal.AUTHENTICATION_FAILURE,
          "it does not offer CHAP; give it the user and the secret");
      if (!hasDeclared) {
        answers.add(Negotiation.SEGMENT_KEY + "=" + Negotiation.OWN_SEGMENT);
        hasDeclared = true;
      }
    }
    // Only now, so that a stranger cannot try names.
    Refusal.unless(
        !chap.isSatisfied() || target.isEmpty() || sessions.hasTarget(target),
        Refusal.NOT_FOUND,
        "there is no such target; iscsi-ls lists them");
    answers.addAll(negotiation.answer(keys));
    byte[] data = TextKeys.encode(answers);
    Refusal.unless(
        data.length <= Terms.LOGIN_SEGMENT, Refusal.INITIATOR_ERROR, "it has sent too many keys");
    boolean transits = request.has(TRANSIT) && chap.isSatisfied();
    int flags = transits ? request.flags() & (TRANSIT | 0x0F) : stage << 2;
    stage = transits ? flags & 3 : stage;
    if (stage != FULL_FEATURE) {
      respond(request, flags, 0, 0, data);
      return;
    }
    Session session =
        sessions.open(
            link,
            target,
            nexus,
            request.header().getChar(20),
            negotiation.terms(),
            () -> {
              respond(request, flags, sessions.nextHandle(), 0, data);
              link.agree(negotiation.terms());
            });
    link.channel.pipeline().replace(this, "session", session);
  }

  private NexusId identify(Map<String, String> keys) throws Refusal {
    String name =
        Objects.requireNonNullElse(keys.remove("InitiatorName"), "").toLowerCase(Locale.ROOT);
    String type = Objects.requireNonNullElse(keys.remove("SessionType"), "Normal");
    String wanted =
        Objects.requireNonNullElse(keys.remove("TargetName"), "").toLowerCase(Locale.ROOT);
    Refusal.unless(
        type.matches("Normal|Discovery"),
        Refusal.UNSUPPORTED_SESSION_TYPE,
        "its type of session is unknown");
    target = type.equals("Normal") ? wanted : "";
    Refusal.unless(
        !name.isEmpty() && (type.equals("Discovery") || !target.isEmpty()),
        Refusal.MISSING_PARAMETER,
        "it has not named itself and a target");
    Refusal.unless(NexusId.isName(name), Refusal.INITIATOR_ERROR, "its name is malformed");
    link.setPeer(name);
    return new NexusId("%s,i,0x%012x".formatted(name, isid), portal);
  }

  private void respond(Pdu request, int flags, int handle, int status, byte[] data) {
    link.respond(
        link.header(Pdu.RESPONSE + Pdu.LOGIN, flags, request.taskTag())
            .setLong(8, isid << 16 | handle)
            .setShort(36, status),
        data);
  }
}
