function [loss, trusted_eta] = pairGuarantee(problem, pairs, gamma)
%PAIRGUARANTEE  What an empty 2D test at level gamma proves.
%   [loss,trusted_eta] = pairGuarantee(problem,pairs,gamma)
%
%   It proves that the minimum exceeds gamma - loss*eta, and floating point
%   is believed for eta >= trusted_eta.
%
%   For fixed-distance pairs the paper's bound on the Kreiss objective depends
%   on the unknown t of the minimizer. By the maximum principle d(t) >= d(0),
%   so every point at or below level gamma has t >= d(0)/gamma.
%
%   The large pencil is singular at distance 0, so the distance within a pair
%   must exceed what rounding does to the eigenvalues of a Kronecker sum. Their
%   condition number is the square of that of a crossing, which is about that
%   of an eigenvalue of A, and about 1/gamma at most.

% Empirical, from tests on random nonnormal matrices at levels where pairs must exist.
safety = 1000;
fixed_pair_safety = 1000;
least_condition = 3;

condition = max(least_condition, min(pairs.condition, 1 / gamma));
trusted_eta = safety * eps * problem.size * condition^2;
if pairs.singular
    trusted_eta = Inf;
end
loss = 1 / 2;
if problem.kreiss
    least_t = pairs.edge / gamma;
    if pairs.fixed
        loss = (1 + gamma * cos(pairs.angle)) / (2 * least_t);
        trusted_eta = fixed_pair_safety * trusted_eta;
    else
        trusted_eta = trusted_eta / least_t;
    end
end
end
