/** Each returns a function that says whether a message may pass at that time, and counts it. */
export const LIMITERS = {
  'a fixed window'(most, window) {
    let [start, count] = [-Infinity, 0];
    return (now) => {
      if (now >= start + window) [start, count] = [now, 0];
      return ++count <= most;
    };
  },
  'a sliding window'(most, window) {
    const times = [];
    return (now) => now - (times.at(-most) ?? -Infinity) >= window && times.push(now) > 0;
  },
  'a token bucket'(most, window) {
    let [tokens, filledAt] = [most, undefined];
    return (now) => {
      [tokens, filledAt] = [Math.min(tokens + ((now - (filledAt ?? now)) * most) / window, most), now];
      return tokens >= 1 && --tokens >= 0;
    };
  },
};
