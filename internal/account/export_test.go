package account

// CrowdLookups makes the service look up every token as it does when a crowd arrives.
func (s *Service) CrowdLookups() {
	s.accessTokens.lone.Add(maxLoneLookups)
	s.apiTokens.lone.Add(maxLoneLookups)
}
