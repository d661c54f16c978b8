"""Liquid mixtures at one temperature: from total pressures to the excess Gibbs energy."""
