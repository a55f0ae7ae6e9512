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

  <!-- A word that holds other words, as Spanish "del" holds "de" and "el", is no token itself. -->
  <xsl:template match="w[w] | tei:w[tei:w]" priority="2">
    <xsl:apply-templates select="*"/>
  </xsl:template>

  <xsl:template match="w | pc | c[normalize-space()] | tei:w | tei:pc | tei:c[normalize-space()]" priority="1">
    <xsl:text>w&#xFDE0;</xsl:text>
    <xsl:value-of select="."/>
    <xsl:if test="not(normalize-space())">
      <xsl:value-of select="@norm"/>
      <xsl:if test="following-sibling::*[1]/@norm"><xsl:text> </xsl:text></xsl:if>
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
    <xsl:value-of select="@join | parent::tei:w[generate-id(*[last()]) = generate-id(current())]/@join"/>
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
