package io.iotdbmqtt.dispatch;

/** Why a lane is isolated, in the words that an operator gets. */
enum LaneState {
  SLOW(
      "The route takes messages more slowly than they arrive, or a step of it hangs.",
      "Look for a delay, a throttle or a slow call in the route. Other routes go on."),
  STOPPED(
      "The route is stopped or suspended.",
      "Start or resume it. If you remove it, its messages go to the route that then matches."),
  INTERRUPTED(
      "Something that the route calls is stopped.",
      "Start it again. The messages are tried every few seconds."),
  CATCHING_UP(
      "The route works off messages that had to wait.",
      "Nothing needs to be done while the count falls. If it does not, look for a slow step.");

  final String cause;
  final String advice;

  LaneState(String cause, String advice) {
    this.cause = cause;
    this.advice = advice;
  }

  boolean isBlocked() {
    return this == STOPPED || this == INTERRUPTED;
  }
}
