<?xml version="1.0"?>
<!-- Flattens a work of annotated TEI into a row for each thing in it.

     A row's first field says what it is:
       w  a token, followed by its form, lemma, tag, msd, ana and join
       t  text between tokens, followed by that text
       s  the start of a sentence
       e  the end of a sentence
       p  the start or the end of a paragraph
     U+FDE0 ends a field, and U+FDE1 ends a row. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:tei="http://www.tei-c.org/ns/1.0">
  <xsl:output method="text" encoding="utf-8"/>

  <!-- These tests are not in the pattern, where their time would grow with the square of a paragraph. -->
  <xsl:template match="w | pc | c | tei:w | tei:pc | tei:c">
    <xsl:choose>
      <!-- A word that holds other words, as Spanish "del" holds "de" and "el", is no token itself. -->
      <xsl:when test="w | tei:w">
        <xsl:for-each select="*">
          <xsl:call-template name="token">
            <xsl:with-param name="join" select="../@join"/>
            <xsl:with-param name="is_last" select="position() = last()"/>
          </xsl:call-template>
        </xsl:for-each>
      </xsl:when>
      <xsl:otherwise>
        <xsl:call-template name="token"/>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="token">
    <xsl:param name="join" select="@join"/>
    <xsl:param name="is_last" select="true()"/>
    <xsl:text>w&#xFDE0;</xsl:text>
    <xsl:value-of select="."/>
    <xsl:if test="not(normalize-space())">
      <xsl:value-of select="@norm"/>
      <xsl:if test="not($is_last)"><xsl:text> </xsl:text></xsl:if>
    </xsl:if>
    <xsl:text>&#xFDE0;</xsl:text>
    <xsl:value-of select="@lemma | @hw"/>
    <xsl:text>&#xFDE0;</xsl:text>
    <xsl:value-of select="@c5 | @pos[not(../@c5)] | @ctag[not(../@pos)]"/>
    <xsl:text>&#xFDE0;</xsl:text>
    <xsl:value-of select="@msd"/>
    <xsl:text>&#xFDE0;</xsl:text>
    <xsl:value-of select="@ana"/>
    <xsl:text>&#xFDE0;</xsl:text>
    <xsl:if test="$is_last"><xsl:value-of select="$join"/></xsl:if>
    <xsl:text>&#xFDE1;</xsl:text>
  </xsl:template>

  <xsl:template match="s | tei:s">
    <xsl:text>s&#xFDE1;</xsl:text>
    <xsl:apply-templates/>
    <xsl:text>e&#xFDE1;</xsl:text>
  </xsl:template>

  <!-- Every kind of paragraph has been given this name. -->
  <xsl:template match="p">
    <xsl:text>p&#xFDE1;</xsl:text>
    <xsl:apply-templates/>
    <xsl:text>p&#xFDE1;</xsl:text>
  </xsl:template>

  <xsl:template match="text()">
    <xsl:text>t&#xFDE0;</xsl:text>
    <xsl:value-of select="."/>
    <xsl:text>&#xFDE1;</xsl:text>
  </xsl:template>
</xsl:stylesheet>
