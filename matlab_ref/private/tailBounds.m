function [direct, leak] = tailBounds(tail, t, X)
%TAILBOUNDS  Two ways to dismiss all times after t, where the propagator is X.
%   [direct,leak] = tailBounds(tail,t,X)
%
%   Let M be the supremum of the curve. After t the decaying part has norm at
%   most r*M, with r = norm(X*Q), and at most the envelope. So either M is
%   reached by time t, or M <= direct.
%
%   If the persistent part has a period, each later value is within leak*M of
%   one in [t, t + period], so M <= (the supremum up to t + period)/(1 - leak).

r = norm(X * tail.Q);
direct = tail.ceiling + tail.envelope(t);
if r < 1
    direct = min(direct, tail.ceiling / (1 - r));
end
leak = Inf;
if tail.period > 0 && isfinite(tail.period)
    leak = 2 * r;
end
end
